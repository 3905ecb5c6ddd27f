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

    static moments of(const float* y, std::size_t size);

    moments& operator+=(const moments& other);

    double power() const { return second / count; }
    double kurtosis() const { return fourth * count / (second * second); }
};

} // namespace gr::reedmuller
