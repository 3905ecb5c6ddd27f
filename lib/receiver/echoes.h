// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/rake.h"

#include <gnuradio/fft/fft.h>

namespace gr::reedmuller {

//! How far an echo may lie from the strongest path, to either side, in symbols.
constexpr int echo_reach = 9;

struct multipath {
    std::vector<path> paths = { { 0, 1 } }; //!< Through a rake they have a gain of 1.
    float noise_share = 0;                  //!< N0 / Es.

    //! The standard deviation of the delays, by power.
    double delay_spread() const;
};

/*!
 * \brief Finds the paths, one by one, for as long as another is plain.
 * \param input with the strongest path alone.
 * \param expected what that path gives for each known symbol, and 0 for the others.
 */
multipath
find_echoes(const rake& input, symbol_clock clock, const std::vector<complex>& expected);

//! After a rake, takes out what the symbols leak into each other: the linear MMSE filter.
class equaliser
{
public:
    equaliser();

    void apply(const multipath& channel, std::vector<complex>& symbols);

private:
    gr::fft::fft_complex_fwd d_forward;
    gr::fft::fft_complex_rev d_reverse;
};

} // namespace gr::reedmuller
