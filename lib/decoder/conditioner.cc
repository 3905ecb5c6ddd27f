// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/conditioner.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace gr::reedmuller {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();

// In units of the median. An infinity outweighs whatever is finite, yet float sums
// that hold a few of them still resolve ordinary samples.
constexpr float largest_finite = 4096;
constexpr float certain = 65536;

float from_bits(uint32_t bits)
{
    float value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

} // namespace

conditioner::conditioner(std::size_t n, const frame_kernels& kernels)
    : d_n(n), d_kernels(kernels), d_copy((n + slot_lanes - 1) / slot_lanes * slot_lanes)
{
}

const float* conditioner::pad(const float* soft)
{
    if (d_n == padded_size())
        return soft;
    std::copy_n(soft, d_n, d_copy.begin());
    return d_copy.data();
}

clean_frame conditioner::clean(const float* soft)
{
    const float* y = pad(soft);
    const auto [sum, peak, zeros] = d_kernels.measure(y, padded_size());
    const std::size_t present = padded_size() - zeros;
    if (present == 0)
        return { y, 1, 0, 1, false };

    // The mean will do unless a few huge samples, or many large ones, have made it.
    const float mean = sum / present;
    if (mean > 1e-15F && mean < 1e15F && peak < 8 * mean) {
        const std::size_t faint =
            d_kernels.count_below(y, padded_size(), mean / 4) - zeros;
        if (8 * faint < 3 * present)
            return { y, mean, peak, 1, true };
    }
    return repair(y);
}

//! Scales by the median of the samples that are neither erased nor certain.
clean_frame conditioner::repair(const float* soft)
{
    const auto count_below = [&](float limit) {
        return d_kernels.count_below(soft, padded_size(), limit);
    };
    const std::size_t zeros = count_below(from_bits(1)), finite = count_below(infinity);

    // Positive floats sort as their bits do, so the median is found bit by bit.
    float median = 1;
    if (finite > zeros) {
        uint32_t bits = 0;
        for (uint32_t bit = 1U << 30; bit != 0; bit /= 2)
            if (const float trial = from_bits(bits | bit);
                trial < infinity && count_below(trial) <= (zeros + finite - 1) / 2)
                bits |= bit;
        median = from_bits(bits);
    }

    bool has_infinity = false;
    for (std::size_t i = 0; i < d_n; ++i) {
        const float y = soft[i];
        has_infinity |= std::isinf(y);
        if (std::isfinite(y))
            d_copy[i] = std::clamp(y / median, -largest_finite, largest_finite);
        else
            d_copy[i] = std::isnan(y) ? 0 : std::copysign(certain, y);
    }
    return { d_copy.data(), 1, certain, median, finite > zeros || has_infinity };
}

} // namespace gr::reedmuller
