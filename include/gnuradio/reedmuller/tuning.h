// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <vector>

namespace gr::reedmuller {

//! Where the bursts lie in a stream of samples. All are in Hz.
struct tuning {
    double sample_rate;
    double symbol_rate; //!< It need not divide the sample rate.
    double offset = 0;  //!< How far the signal lies above the centre of the samples.
    //! How far to look to each side of that. It is never less than 5% of the symbol rate.
    double search = 0;
    //! Further symbol rates, at which the receiver listens at the same time.
    std::vector<double> more_symbol_rates = {};
};

} // namespace gr::reedmuller
