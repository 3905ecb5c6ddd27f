// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/format.h"

#include <array>
#include <bitset>

namespace gr::reedmuller {

/*!
 * \brief The likelihood of the carrier's phase and frequency in one cell of a burst.
 *
 * A known symbol x adds Re(x exp(-j phase)) to its logarithm. A data symbol of BPSK or
 * GMSK adds the ln cosh of that, which is about a constant and Re(c x^2 exp(-2j phase)).
 *
 */
class cell_likelihood
{
public:
    using complex = std::complex<float>;
    using symbols = std::array<complex, frame_format::cell_symbols>;

    //! A sum over the cell, in polar form. Its angle is that of the middle of the cell.
    struct harmonic {
        float size;
        float angle;
    };
    struct sums {
        harmonic known;
        harmonic squares;
    };

    /*!
     * \param received the matched filter's output.
     * \param known the symbols that were sent, or 0 where they are data.
     * \param scale turns the real part of a received symbol into half its LLR.
     */
    cell_likelihood(const complex* received,
                    const complex* known,
                    modulation_type modulation,
                    float scale);

    //! The sums at a frequency in radians a cell. Each is computed when it is first
    //! needed.
    const sums& at(double frequency);

    //! The sum of the squares of all `received` symbols, on this cell's scale.
    complex squares_of(const complex* received, double frequency) const;

private:
    //! A square's frequency repeats after half a symbol rate, which is this many bins.
    static constexpr int bins = 128;

    static int bin_of(double frequency);
    static complex sum_at(const symbols& terms, int bin);

    float d_scale;
    float d_colour;
    symbols d_known{};
    symbols d_squares{};
    bool d_has_squares;
    std::bitset<bins> d_ready;
    std::array<sums, bins> d_sums;
};

} // namespace gr::reedmuller
