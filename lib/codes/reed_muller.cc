// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/reed_muller.h"

#include "support/require.h"

#include <algorithm>
#include <numeric>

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

mother_code checked_mother(int r, int m)
{
    const std::string given = concat("RM(", r, ", ", m, "): ");
    require(m >= 1 && m <= code::max_m, given, "m must be between 1 and ", code::max_m);
    require(r >= 0 && r <= m, given, "the order r must be between 0 and m = ", m);
    return mother_code({ { { m, 1 } }, m - r });
}

row_layout in_order(std::size_t n)
{
    row_layout layout{ std::vector<uint16_t>(n), n, 0 };
    std::iota(layout.positions.begin(), layout.positions.end(), 0);
    return layout;
}

} // namespace

reed_muller::reed_muller(int r, int m, bool systematic)
    : reed_muller(r, checked_mother(r, m), systematic)
{
}

reed_muller::reed_muller(int r, const mother_code& mother, bool systematic)
    : tree_code({ concat("RM(", r, ",", mother.m(), ")"),
                  mother.n(),
                  mother.k(),
                  mother.d(),
                  systematic,
                  static_cast<uint8_t>(16 * r + mother.m()),
                  r,
                  mother.m() },
                mother,
                in_order(mother.n()))
{
    uint16_t bit = 0;
    for (unsigned row = 0; row < parameters().n; ++row) {
        if (!mother.keeps(row))
            continue;
        const uint16_t byte = row / 8;
        if (d_message_bytes.empty() || d_message_bytes.back().index != byte) {
            const uint8_t pattern = std::max(0, mother.m() - r - popcount(byte));
            d_message_bytes.push_back({ byte, bit, pattern });
        }
        ++bit;
    }
}

void reed_muller::encode(const uint8_t* message, uint8_t* word) const
{
    // The copy lets eight bits be read from anywhere in the message.
    std::array<uint8_t, (1 << code::max_m) + 8> padded;
    std::fill_n(std::copy_n(message, parameters().k, padded.begin()), 8, 0);

    mother_code::word_buffer packed;
    std::fill_n(packed.begin(), packed_size(parameters().n) / 8, 0);
    auto* bytes = reinterpret_cast<uint8_t*>(packed.data());
    for (const auto& [index, first_bit, pattern] : d_message_bytes)
        bytes[index] = tables.deposit[pattern][pack_byte(&padded[first_bit])];

    if (parameters().systematic)
        mother().complete(packed);
    else
        mother().transform(bytes, packed);
    unpack_bits(bytes, parameters().n, word);
}

void reed_muller::recover(const uint8_t* packed_word, uint8_t* message) const
{
    mother_code::word_buffer packed;
    const uint8_t* bytes = packed_word;
    if (!parameters().systematic) {
        mother().transform(packed_word, packed);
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
