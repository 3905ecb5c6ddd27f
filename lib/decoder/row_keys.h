// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/tree_code.h"
#include "kernels/vector_kernels.h"
#include "support/split_mix.h"

namespace gr::reedmuller {

using row_keys = std::array<std::vector<int8_t>, slot_passes::key_planes>;

//! The keys of a linear (Zobrist) hash, by which the simd engine tells words apart, and
//! the two bytes of the keys of the check. A word's hash, and its syndrome too, is the
//! XOR of the keys of the rows where it has a 1.
inline row_keys keys_of(const row_layout& layout, std::size_t rows)
{
    row_keys planes;
    planes.fill(std::vector<int8_t>(rows));
    for (std::size_t row = 0; row < layout.sent + layout.known; ++row)
        planes[0][row] = row < layout.sent ? split_mix(row) & INT8_MAX : invalid_mark;
    for (std::size_t row = 0; row < layout.check_keys.size(); ++row)
        for (const int plane : { 1, 2 })
            planes[plane][row] =
                static_cast<int8_t>(layout.check_keys[row] >> 8 * (plane - 1));
    return planes;
}

} // namespace gr::reedmuller
