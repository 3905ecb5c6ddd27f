// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>

namespace gr::reedmuller {

//! Output x + 1 of SplitMix64 from the seed 0 (Steele, Lea and Flood, 2014). Stored
//! formats draw on this, since a standard library's shuffle may differ from another's.
constexpr uint64_t split_mix(uint64_t x)
{
    x = (x + 1) * 0x9e3779b97f4a7c15;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

} // namespace gr::reedmuller
