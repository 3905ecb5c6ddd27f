// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/row_keys.h"

namespace gr::reedmuller {

//! Holds the single_tables of one pass.
class single_permutation
{
public:
    //! \param rows the row of each input.
    single_permutation(const uint16_t* rows, std::size_t n, const row_keys& keys)
        : d_rows(rows, rows + n), d_bytes(arrays * std::max(n, max_lanes))
    {
        const auto array = [&](std::size_t i) {
            return &d_bytes[i * d_bytes.size() / arrays];
        };
        d_tables = { d_rows.data(),
                     { array(0), array(1) },
                     { array(2), array(3) },
                     array(4),
                     { array(5), array(6), array(7) } };
        for (std::size_t input = 0; input < n; ++input) {
            const std::size_t row = d_rows[input];
            array(0)[input] = static_cast<int8_t>(row / 16);
            array(1)[input] = static_cast<int8_t>(row % 16);
            array(2)[row] = static_cast<int8_t>(input / 128);
            array(3)[row] = static_cast<int8_t>(input / 8 % 16);
            array(4)[row] = static_cast<int8_t>(1 << input % 8);
            for (std::size_t plane = 0; plane < slot_passes::key_planes; ++plane)
                array(5 + plane)[input] = keys[plane][row];
        }
    }

    single_permutation(const single_permutation&) = delete; // The tables point into it.
    single_permutation& operator=(const single_permutation&) = delete;

    const single_tables& tables() const { return d_tables; }

private:
    static constexpr std::size_t arrays = 5 + slot_passes::key_planes;

    std::vector<uint16_t> d_rows;
    std::vector<int8_t> d_bytes;
    single_tables d_tables{};
};

} // namespace gr::reedmuller
