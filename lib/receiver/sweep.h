// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/carrier.h"

#include <gnuradio/fft/fft.h>

namespace gr::reedmuller {

/*!
 * \brief Finds a drifting frequency, as of a satellite, as a line through a spectrogram.
 *
 * Powers add up along the line, and not amplitudes, so fading does it no harm.
 */
class sweep_finder
{
public:
    sweep_finder();

    //! In cycles per symbol; all 0 unless a drift is plain. `known` is 0 for data.
    carrier find(const std::vector<complex>& symbols,
                 const std::vector<complex>& known,
                 modulation_type modulation);

private:
    template <class Term>
    void add_spectrum(Term term, std::size_t count, std::size_t stride, float* nats);

    gr::fft::fft_complex_fwd d_fft;
};

} // namespace gr::reedmuller
