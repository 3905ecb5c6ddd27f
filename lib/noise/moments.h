// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstddef>

namespace gr::reedmuller {

//! Sums of powers of |y|, over the samples that are neither erased nor infinite.
struct moments {
    double count = 0;
    double first = 0;
    double second = 0;
    double fourth = 0;
    double faint = 0; //!< How many are below faint_share of the mean.
    double peak = 0;

    static constexpr float faint_share = 0.3F;

    static moments of(const float* y, std::size_t size);

    moments& operator+=(const moments& other);

    double power() const { return second / count; }
    double kurtosis() const { return fourth * count / (second * second); }
};

} // namespace gr::reedmuller
