// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/mother_code.h"

#include <algorithm>

namespace gr::reedmuller {

mother_code::mother_code(row_rule rule) : d_rule(std::move(rule))
{
    std::vector<int> sums = { 0 }; // By row.
    for (const auto [bits, weight] : d_rule.blocks)
        for (int bit = 0; bit < bits; ++bit, ++d_m)
            for (std::size_t row = 0; row < n(); ++row)
                sums.push_back(sums[row] + weight);

    d_d = n();
    d_rows.resize(packed_size(n()) / 8);
    for (std::size_t row = 0; row < n(); ++row)
        if (sums[row] >= d_rule.least) {
            d_rows[row / 64] |= uint64_t{ 1 } << row % 64;
            d_d = std::min(d_d, std::size_t{ 1 } << __builtin_popcount(row));
            ++d_k;
        }
}

// Positions past n are zero, so short words pass unharmed through the stages that they
// do not have.
void mother_code::transform(const void* in, word_buffer& word) const
{
    const std::size_t size = d_rows.size();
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

// Encoding twice, with the other positions cleared in between, returns the message to its
// own positions (Sarkis et al., 2016).
void mother_code::complete(word_buffer& word) const
{
    transform(word.data(), word);
    for (std::size_t i = 0; i < d_rows.size(); ++i)
        word[i] &= d_rows[i];
    transform(word.data(), word);
}

} // namespace gr::reedmuller
