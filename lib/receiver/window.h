// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <algorithm>
#include <vector>

namespace gr::reedmuller {

//! Sums the values under a sliding triangular window, as two moving sums in a row.
//! The window covers `half_width` values to each side, which must be an even number.
template <class T>
std::vector<T> smooth(std::vector<T> values, std::size_t half_width)
{
    std::vector<T> running(values.size() + 1);
    for (int pass = 0; pass < 2; ++pass) {
        for (std::size_t i = 0; i < values.size(); ++i)
            running[i + 1] = running[i] + values[i];
        for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = running[std::min(i + half_width / 2 + 1, values.size())] -
                        running[i - std::min(i, half_width / 2)];
    }
    return values;
}

//! The weight that smooth() gives to value i in output i, for `size` values.
inline std::size_t own_weight(std::size_t i, std::size_t size, std::size_t half_width)
{
    return std::min(i + half_width / 2 + 1, size) - (i - std::min(i, half_width / 2));
}

} // namespace gr::reedmuller
