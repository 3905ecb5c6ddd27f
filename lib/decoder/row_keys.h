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
    {
        for (auto& plane : planes)
            plane.resize(rows);
        for (std::size_t row = 0; row < layout.sent + layout.known; ++row)
            planes[0][row] = row < layout.sent ? split_mix(row) & INT8_MAX : invalid_mark;
        constexpr uint32_t four_times = 0x01010101;
        for (const int8_t key : planes[0])
            spread_hash.push_back(static_cast<uint8_t>(key) * four_times);
        for (std::size_t row = 0; row < layout.check_keys.size(); ++row)
            for (const int plane : { 1, 2 }) {
                const uint8_t byte = layout.check_keys[row] >> 8 * (plane - 1);
                planes[plane][row] = static_cast<int8_t>(byte);
                spread_check.push_back(byte * four_times);
            }

        for (std::size_t plane = 0; plane < slot_passes::key_planes; ++plane)
            for (const uint16_t row : permutations.ring())
                rings[plane].push_back(planes[plane][row]);
    }

    std::vector<int8_t> planes[slot_passes::key_planes]; //!< By row.
    std::vector<uint32_t> spread_hash;                   //!< For a shared_pass.
    std::vector<uint32_t> spread_check;                  //!< Likewise.
    std::vector<int8_t> rings[slot_passes::key_planes];  //!< For slot_passes.
};

} // namespace gr::reedmuller
