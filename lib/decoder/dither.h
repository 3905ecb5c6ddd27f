// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/vector_kernels.h"

#include <vector>

namespace gr::reedmuller {

/*!
 * \brief The noise that is added to the input of each pass, in steps.
 *
 * A mother with small blocks has few permutations that really differ, so its late passes
 * would repeat the early ones. Dither, or perturbation, makes them try other words. The
 * noise is uniform, and is clipped to a limit that grows with the logarithm of the pass.
 */
class dither
{
public:
    //! The passes before this one have none.
    static constexpr std::size_t first_pass = 4;

    //! The noise is at most `peak` steps, which it reaches at `full_pass`.
    dither(const mother_code& mother, int peak, std::size_t full_pass, uint64_t seed);

    bool any() const { return d_limits.back() > 0; }

    pass_dither of(std::size_t pass) const
    {
        return { &d_noise[pass % d_period],
                 &d_limits[std::min(pass, d_limits.size() - max_lanes)] };
    }

private:
    std::size_t d_period;
    std::vector<int8_t> d_noise;
    std::vector<int8_t> d_limits;
};

} // namespace gr::reedmuller
