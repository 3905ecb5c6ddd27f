// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/dither.h"

#include "support/rough_math.h"
#include "support/split_mix.h"

#include <cmath>

namespace gr::reedmuller {
namespace {

// A prime, so that the period of the noise never lines up with a cycle of permutations.
constexpr std::size_t noise_period = 8191;

} // namespace

dither::dither(const mother_code& mother, int peak, std::size_t full_pass, uint64_t seed)
    : d_period(peak > 0 ? noise_period : 1),
      d_noise(d_period + mother.n() + max_lanes),
      d_limits(full_pass + max_lanes)
{
    for (std::size_t i = 0; i < d_noise.size(); ++i)
        d_noise[i] = static_cast<int>((split_mix(split_mix(seed) + i % d_period) >> 32) *
                                          (2 * peak + 1) >>
                                      32) -
                     peak;
    const auto doublings = [](std::size_t pass) {
        return rough_log2(pass / (first_pass - 1.0F));
    };
    for (std::size_t pass = first_pass; pass < d_limits.size(); ++pass)
        d_limits[pass] = std::lround(peak * doublings(std::min(pass, full_pass)) /
                                     doublings(full_pass));
}

} // namespace gr::reedmuller
