// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Inside the library a word is packed: position i is bit i % 8 of byte i / 8.

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
              "packed words are read both as bytes and as 64-bit integers");

namespace gr::reedmuller {

//! Bytes that hold a packed word of n bits: a whole number of 64-bit integers.
constexpr std::size_t packed_size(std::size_t n) { return (n + 63) / 64 * 8; }

//! The lowest bits of eight bytes.
inline uint8_t pack_byte(const uint8_t* bits)
{
    uint64_t eight = 0;
    std::memcpy(&eight, bits, 8);
    return ((eight & 0x0101010101010101) * 0x0102040810204080) >> 56;
}

//! Fills so many bytes, each from eight unpacked bits.
inline void pack_bytes(const uint8_t* bits, std::size_t bytes, uint8_t* packed)
{
    for (std::size_t i = 0; i < bytes; ++i)
        packed[i] = pack_byte(bits + 8 * i);
}

//! unpacked_byte[b] holds the bits of b, one to a byte.
inline constexpr auto unpacked_byte = [] {
    std::array<uint64_t, 256> table{};
    for (uint64_t byte = 0; byte < 256; ++byte)
        for (int bit = 0; bit < 8; ++bit)
            table[byte] |= (byte >> bit & 1) << (8 * bit);
    return table;
}();

inline void unpack_bits(const uint8_t* packed, std::size_t n, uint8_t* bits)
{
    for (std::size_t i = 0; i < n / 8; ++i)
        std::memcpy(bits + 8 * i, &unpacked_byte[packed[i]], 8);
    for (std::size_t i = n / 8 * 8; i < n; ++i)
        bits[i] = packed[i / 8] >> (i % 8) & 1;
}

} // namespace gr::reedmuller
