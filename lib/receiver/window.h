// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <algorithm>
#include <vector>

namespace gr::reedmuller {

//! Two moving sums make a triangular window that reaches `reach`, an even number, to each
//! side.
template <class T>
std::vector<T> smooth(std::vector<T> values, std::size_t reach)
{
    std::vector<T> running(values.size() + 1);
    for (int pass = 0; pass < 2; ++pass) {
        for (std::size_t i = 0; i < values.size(); ++i)
            running[i + 1] = running[i] + values[i];
        for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = running[std::min(i + reach / 2 + 1, values.size())] -
                        running[i - std::min(i, reach / 2)];
    }
    return values;
}

//! How much value i of `size` counts in its own sum.
inline std::size_t own_weight(std::size_t i, std::size_t size, std::size_t reach)
{
    return std::min(i + reach / 2 + 1, size) - (i - std::min(i, reach / 2));
}

} // namespace gr::reedmuller
