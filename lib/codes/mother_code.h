// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "support/packed_bits.h"

#include <gnuradio/reedmuller/code.h>

namespace gr::reedmuller {

/*!
 * \brief Which rows of [[1,0],[1,1]]^(x m) a code keeps.
 *
 * The m bits of a row's index fall into blocks, lowest first. A row is kept if its set
 * bits, each counted with its block's weight, add up to `least` or more. So any linear
 * map within the blocks leaves the code as it is. RM(r, m) has one block.
 */
struct row_rule {
    struct block {
        int bits;
        int weight; //!< It must not fall from one block to the next.
    };
    std::vector<block> blocks;
    int least;
};

//! A code of length 2^m that successive cancellation decodes under many permutations.
class mother_code
{
public:
    using word_buffer = std::array<uint64_t, packed_size(1 << code::max_m) / 8>;

    explicit mother_code(row_rule rule);

    const row_rule& rule() const { return d_rule; }
    int m() const { return d_m; }
    std::size_t n() const { return std::size_t{ 1 } << d_m; }
    std::size_t k() const { return d_k; }
    std::size_t d() const { return d_d; }

    //! Whether it is a whole Reed-Muller code, and not a subcode of one.
    bool whole() const { return d_rule.blocks.size() == 1; }

    bool keeps(std::size_t row) const { return (d_rows[row / 64] >> row % 64 & 1) != 0; }

    //! Multiplies a packed word by the whole matrix, which is its own inverse.
    void transform(const void* in, word_buffer& word) const;

    //! Fills in the codeword that has these bits at the kept positions, and 0 elsewhere.
    void complete(word_buffer& word) const;

private:
    row_rule d_rule;
    int d_m = 0;
    std::size_t d_k = 0;
    std::size_t d_d = 0;
    std::vector<uint64_t> d_rows;
};

} // namespace gr::reedmuller
