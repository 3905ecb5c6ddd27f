// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "framing/sync_word.h"

#include <cstddef>

namespace gr::reedmuller {

//! A place where the soft values look like the sync word.
struct sync_match {
    uint64_t start;             //!< Where the sync word starts.
    double correlation;         //!< Normalised: 1 is a perfect copy.
    value_shifts shifts;        //!< These undo a swap of I and Q.
    std::array<float, 2> signs; //!< Of the even and the odd values.

    //! Value i of the frame as it was sent. `first` points to the value at `start`.
    float value(const float* first, std::ptrdiff_t i) const
    {
        return signs[i % 2] * first[i + shifts[i % 2]];
    }
};

/*!
 * \brief Finds a sync word in soft values of any scale, by normalised cross-correlation.
 *
 * The detection level gives a constant false alarm rate in Gaussian noise of any power.
 * In such noise, the squared correlation of b values has the distribution Beta(1/2, (b -
 * 1)/2).
 */
class sync_correlator
{
public:
    //! \throws std::invalid_argument as parse_sync_word() does.
    sync_correlator(const std::string& sync_word, modulation_type modulation);

    std::size_t size() const { return d_bits.size(); }

    //! The least correlation of a match.
    double level() const { return d_level; }

    //! The matches that start at values[0] to values[count - 1], in order. It reads from
    //! values[-1] to values[count + size() - 1].
    std::vector<sync_match> find(const float* values, std::size_t count);

private:
    void correlate(const float* values, std::size_t places);
    void add_up_energy(std::size_t places);
    void add_matches(const value_shifts& shifts,
                     std::size_t first,
                     std::vector<sync_match>& found) const;

    const std::vector<uint8_t> d_bits;
    const bool d_qpsk;
    const double d_level;
    std::vector<float> d_values;
    // The correlation and the energy at each position, summed separately over the even
    // and the odd bits of the word. Energies are doubles, which hold the square of any
    // float.
    std::array<std::vector<float>, 2> d_sums;
    std::array<std::vector<double>, 2> d_energies;
    std::vector<double> d_squares;
    std::vector<double> d_doubled;
};

} // namespace gr::reedmuller
