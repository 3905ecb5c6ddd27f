// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Powers and logarithms to about 6%, from the bits of a float. They take a few cycles,
// and no libm has a say in a decoder's results.

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace gr::reedmuller {

constexpr float ln2 = 0.693147F;

//! 2^x, linear between whole numbers. It stays within 2^-100 and 2^100.
inline float rough_exp2(float x)
{
    const float clamped = std::max(-100.0F, std::min(100.0F, x));
    const auto bits = static_cast<int32_t>((clamped + 127) * (1 << 23));
    float power = 0;
    std::memcpy(&power, &bits, sizeof power);
    return power;
}

//! Its inverse, for a positive x.
inline float rough_log2(float x)
{
    int32_t bits = 0;
    std::memcpy(&bits, &x, sizeof bits);
    return static_cast<float>(bits) / (1 << 23) - 127;
}

inline float rough_exp(float x) { return rough_exp2(x * (1 / ln2)); }

} // namespace gr::reedmuller
