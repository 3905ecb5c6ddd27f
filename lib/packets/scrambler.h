// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>
#include <vector>

namespace gr::reedmuller {

//! Bit i of the LFSR sequence with the polynomial x^15 + x^14 + 1. Bursts and scrambled
//! frames both use it, so docs/formats.md fixes it.
inline uint8_t scrambler_bit(std::size_t i)
{
    constexpr std::size_t period = 32767;
    static const auto sequence = [] {
        std::vector<uint8_t> bits(period);
        unsigned state = 0x5d39;
        for (uint8_t& bit : bits) {
            bit = (state >> 14 ^ state >> 13) & 1;
            state = (state << 1 | bit) & 0x7fff;
        }
        return bits;
    }();
    return sequence[i % period];
}

//! What the framer adds to a codeword of n bits: the start of that sequence, or zeros.
inline std::vector<uint8_t> frame_mask(std::size_t n, bool scramble)
{
    std::vector<uint8_t> mask(n);
    for (std::size_t i = 0; scramble && i < n; ++i)
        mask[i] = scrambler_bit(i);
    return mask;
}

} // namespace gr::reedmuller
