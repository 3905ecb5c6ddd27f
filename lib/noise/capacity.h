// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cmath>

namespace gr::reedmuller {

//! Of BPSK, in bits: the fit of Brannstrom, Rasmussen and Grant (2005). The SNR is
//! amplitude^2 / noise variance.
inline double capacity(double snr)
{
    return std::pow(1 - std::exp2(-0.3073 * std::pow(4 * snr, 0.8935)), 1.1064);
}

} // namespace gr::reedmuller
