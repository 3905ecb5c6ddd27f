// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/permutations.h"
#include "kernels/vector_kernels.h"
#include "support/split_mix.h"

namespace gr::reedmuller {

/*!
 * \brief The tables of a linear (Zobrist) hash, by which the simd engine tells words
 * apart, and of the parity check.
 *
 * A word's hash, and its syndrome too, is the XOR of the keys of the rows where it has
 * a 1. Each kind of pass reads the same keys in a layout of its own.
 */
struct row_keys {
    row_keys(const row_layout& layout,
             std::size_t rows,
             const permutation_set& permutations)
        : hash(std::max(rows, max_lanes))
    {
        constexpr uint32_t four_times = 0x01010101;
        for (std::size_t row = 0; row < layout.sent + layout.known; ++row)
            hash[row] = row < layout.sent ? split_mix(row) & INT8_MAX : invalid_mark;
        for (const int8_t key : hash)
            spread_hash.push_back(static_cast<uint8_t>(key) * four_times);
        for (const uint16_t key : layout.check_keys)
            spread_check.insert(spread_check.end(),
                                { (key & 255) * four_times, (key >> 8) * four_times });
        for (const uint16_t row : permutations.ring()) {
            const uint16_t check =
                row < layout.check_keys.size() ? layout.check_keys[row] : 0;
            rings[0].push_back(hash[row]);
            rings[1].push_back(static_cast<int8_t>(check));
            rings[2].push_back(static_cast<int8_t>(check >> 8));
        }
    }

    std::vector<int8_t> hash;                           //!< For a single_word.
    std::vector<uint32_t> spread_hash;                  //!< For a shared_pass.
    std::vector<uint32_t> spread_check;                 //!< Likewise.
    std::vector<int8_t> rings[slot_passes::key_planes]; //!< For slot_passes.
};

} // namespace gr::reedmuller
