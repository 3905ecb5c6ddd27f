// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cmath>

namespace gr::reedmuller {

//! The mean of |y| for y = +-amplitude + Gaussian noise, which is a folded normal.
struct mean_magnitude {
    mean_magnitude(double amplitude, double deviation)
        : by_amplitude(std::erf(amplitude / deviation / M_SQRT2)),
          by_deviation(std::sqrt(2 / M_PI) *
                       std::exp(-amplitude * amplitude / (2 * deviation * deviation))),
          value(amplitude * by_amplitude + deviation * by_deviation)
    {
    }

    double by_amplitude; //!< The derivative of the value.
    double by_deviation; //!< Likewise.
    double value;
};

} // namespace gr::reedmuller
