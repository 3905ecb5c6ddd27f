// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/carrier.h"
#include "receiver/fft.h"

namespace gr::reedmuller {

/*!
 * \brief Estimates a linear drift of the carrier, such as a satellite's Doppler shift.
 *
 * It finds the strongest straight line in a spectrogram of the symbols (a Hough
 * transform). Powers add up along the line, not amplitudes, so fading does no harm.
 */
class sweep_finder
{
public:
    sweep_finder();

    //! The frequency and its drift, with time in symbols. Both are 0 unless the evidence
    //! for a change is clear. `known` is 0 for data symbols.
    carrier find(const std::vector<complex>& symbols,
                 const std::vector<complex>& known,
                 modulation_type modulation);

private:
    template <class Term>
    void add_spectrum(Term term, std::size_t count, std::size_t stride, float* nats);

    fourier_transform d_fft;
};

} // namespace gr::reedmuller
