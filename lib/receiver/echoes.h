// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/fft.h"
#include "receiver/rake.h"

namespace gr::reedmuller {

//! How far an echo may lie from the strongest path, to either side, in symbols.
constexpr int max_echo_delay = 9;

constexpr int response_lags = 3 * max_echo_delay;

//! The channel's impulse response, as a few separate paths.
struct multipath {
    //! The gains are scaled so that the channel and its rake together have a gain of 1.
    std::vector<path> paths = { { 0, 1 } };
    //! What a symbol adds to the rake's output, from response_lags symbols before its own
    //! time to as many after. It is empty for a single path.
    std::vector<complex> response = {};
    float noise_share = 0; //!< The noise that the equaliser sees, over Es.

    //! The RMS delay spread: the standard deviation of the delays, weighted by power.
    double delay_spread() const;
};

/*!
 * \brief Finds paths by matching pursuit, until no further path stands out of the noise.
 * \param input a rake that has only the strongest path.
 * \param expected what that path gives for each known symbol, and 0 for the others.
 */
multipath
find_echoes(const rake& input, symbol_clock clock, std::vector<complex> expected);

//! Removes the intersymbol interference that is left in a rake's symbols. It is the
//! linear MMSE equaliser, whose taps are computed from the paths with an FFT.
class equaliser
{
public:
    equaliser();

    void apply(const multipath& channel, std::vector<complex>& symbols);

private:
    fourier_transform d_forward;
    fourier_transform d_reverse;
};

} // namespace gr::reedmuller
