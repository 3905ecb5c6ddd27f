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

//! The inverse: the SNR at which the capacity is this rate, which must be under 1.
inline double snr_at_capacity(double rate)
{
    return std::pow(-std::log2(1 - std::pow(rate, 1 / 1.1064)) / 0.3073, 1 / 0.8935) / 4;
}

} // namespace gr::reedmuller
