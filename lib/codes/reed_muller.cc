// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/reed_muller.h"

#include "codes/require.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

constexpr int popcount(unsigned value) { return __builtin_popcount(value); }

// A byte holds its message positions in one of four patterns, so message bits move in
// and out of a word a byte at a time.
struct byte_tables {
    uint8_t deposit[4][256];  //!< Packed message bits to their positions.
    uint64_t extract[4][256]; //!< Those positions to unpacked message bits.
};

constexpr byte_tables tables = [] {
    byte_tables result{};
    for (int pattern = 0; pattern < 4; ++pattern)
        for (uint64_t byte = 0; byte < 256; ++byte)
            for (int position = 0, bit = 0; position < 8; ++position)
                if (popcount(position) >= pattern) {
                    result.deposit[pattern][byte] |= (byte >> bit & 1) << position;
                    result.extract[pattern][byte] |= (byte >> position & 1) << (8 * bit);
                    ++bit;
                }
    return result;
}();

code_parameters checked_parameters(int r, int m, bool systematic)
{
    const std::string given = concat("RM(", r, ", ", m, "): ");
    require(m >= 1 && m <= code::max_m, given, "m must be between 1 and ", code::max_m);
    require(r >= 0 && r <= m, given, "the order r must be between 0 and m = ", m);

    const std::size_t n = std::size_t{ 1 } << m;
    std::size_t k = 0;
    for (unsigned row = 0; row < n; ++row)
        k += popcount(row) >= m - r;
    return { concat("RM(", r, ",", m, ")"), n, k, n >> r, systematic, r, m };
}

} // namespace

reed_muller::reed_muller(int r, int m, bool systematic)
    : code_model(checked_parameters(r, m, systematic)),
      d_message_mask(packed_size(parameters().n) / 8)
{
    uint16_t bit = 0;
    for (unsigned row = 0; row < parameters().n; ++row) {
        if (popcount(row) < m - r)
            continue;
        const uint16_t byte = row / 8;
        if (d_message_bytes.empty() || d_message_bytes.back().index != byte) {
            const uint8_t pattern = std::max(0, m - r - popcount(byte));
            d_message_bytes.push_back({ byte, bit, pattern });
        }
        d_message_mask[row / 64] |= uint64_t{ 1 } << (row % 64);
        ++bit;
    }
}

// Multiplies by [[1,0],[1,1]]^(x m), which is its own inverse. Positions past n are
// zero, so short words pass unharmed through the stages that they do not have.
void reed_muller::transform(const void* in, word_buffer& word) const
{
    const std::size_t size = d_message_mask.size();
    for (std::size_t i = 0; i < size; ++i) {
        uint64_t x = 0;
        std::memcpy(&x, static_cast<const uint8_t*>(in) + 8 * i, 8);
        x ^= x >> 1 & 0x5555555555555555;
        x ^= x >> 2 & 0x3333333333333333;
        x ^= x >> 4 & 0x0f0f0f0f0f0f0f0f;
        x ^= x >> 8 & 0x00ff00ff00ff00ff;
        x ^= x >> 16 & 0x0000ffff0000ffff;
        word[i] = x ^ x >> 32;
    }
    for (std::size_t span = 1; span < size; span *= 2)
        for (std::size_t i = span; i < size; i = (i + 1) | span)
            word[i - span] ^= word[i];
}

void reed_muller::encode(const uint8_t* message, uint8_t* word) const
{
    // The copy lets eight bits be read from anywhere in the message.
    std::array<uint8_t, (1 << code::max_m) + 8> padded;
    std::fill_n(std::copy_n(message, parameters().k, padded.begin()), 8, 0);

    word_buffer packed;
    std::fill_n(packed.begin(), d_message_mask.size(), 0);
    auto* bytes = reinterpret_cast<uint8_t*>(packed.data());
    for (const auto& [index, first_bit, pattern] : d_message_bytes)
        bytes[index] = tables.deposit[pattern][pack_byte(&padded[first_bit])];

    transform(bytes, packed);
    if (parameters().systematic) {
        // Encoding twice, with the frozen positions cleared in between, returns the
        // message to its own positions (Sarkis et al., 2016).
        for (std::size_t i = 0; i < d_message_mask.size(); ++i)
            packed[i] &= d_message_mask[i];
        transform(bytes, packed);
    }
    unpack_bits(bytes, parameters().n, word);
}

void reed_muller::recover(const uint8_t* packed_word, uint8_t* message) const
{
    word_buffer packed;
    const uint8_t* bytes = packed_word;
    if (!parameters().systematic) {
        transform(packed_word, packed);
        bytes = reinterpret_cast<const uint8_t*>(packed.data());
    }

    // Each byte writes eight bits, and the next one overwrites those that were spare.
    // The last is the fullest: it has eight from the third order on, and fewer below.
    const std::size_t k = parameters().k;
    std::array<uint8_t, 1 + code::max_m*(code::max_m + 1) / 2 + 8> padded;
    uint8_t* out = parameters().r >= 3 ? message : padded.data();
    for (const message_byte& byte : d_message_bytes)
        std::memcpy(
            out + byte.first_bit, &tables.extract[byte.pattern][bytes[byte.index]], 8);
    if (out != message)
        std::memcpy(message, out, k);
}

} // namespace gr::reedmuller
