// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <random>

namespace gr::reedmuller::apps {

//! Standard normal numbers, a vector at a time. They reach 6.6 standard deviations.
class gaussian_source
{
public:
    //! Numbers are made in blocks of this many.
    static constexpr std::size_t block = 32;

    explicit gaussian_source(std::mt19937_64& seeds);

    //! `out` must have room for `count` rounded up to whole blocks.
    void fill(float* out, std::size_t count);

private:
    std::array<uint32_t, 2 * block> d_state; //!< 16 generators of four words each.
};

} // namespace gr::reedmuller::apps
