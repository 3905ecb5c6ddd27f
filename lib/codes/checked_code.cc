// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/rate_matching.h"
#include "support/require.h"

namespace gr::reedmuller {

code checked_code(int k, int n)
{
    require_size("checked_code", k, n);
    code_parameters parameters{ concat("checked(k=", k, ",n=", n, ')') };
    parameters.n = n;
    parameters.k = k;
    parameters.burst_id = checked_burst_id;
    return rate_matched(parameters, sized_mother(k, n), 0);
}

} // namespace gr::reedmuller
