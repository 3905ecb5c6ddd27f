// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/rate_matching.h"
#include "support/require.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

#include "codes/sized_table.inc"

} // namespace

row_rule sized_mother(std::size_t k, std::size_t n)
{
    const std::vector<int16_t>& band =
        *std::find_if(std::begin(bands), std::end(bands), [&](const auto& band) {
            return static_cast<int>(n) <= band.front();
        });
    for (std::size_t i = 1; i < band.size(); i += 2) {
        const int limit =
            band[i + 1] > 0 ? band[i + 1] : static_cast<int>(n) + band[i + 1];
        if (row_rule rule = sized_mothers[band[i]].rule();
            static_cast<int>(k) <= limit && k <= mother_code(rule).k())
            return rule;
    }
    int m = 1;
    while (std::size_t{ 1 } << m < k)
        ++m;
    return { { { m, 1 } }, 0 };
}

code sized_code(int k, int n)
{
    require_size("sized_code", k, n);
    code_parameters parameters{ concat("sized(", n, ',', k, ')') };
    parameters.n = n;
    parameters.k = k;
    parameters.burst_id = sized_burst_id;
    return rate_matched(parameters, sized_mother(k, n), 0);
}

} // namespace gr::reedmuller
