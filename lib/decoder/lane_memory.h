// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/permutations.h"
#include "decoder/row_keys.h"
#include "support/scratch.h"

namespace gr::reedmuller {

//! The memory of the simd engines of one mother. A table that depends on the code is
//! written when it is first needed, and holds until an engine of another code comes.
struct lane_memory {
    //! Nearly all groups end before this pass.
    static constexpr std::size_t kept_passes = 32;

    lane_memory(const mother_code& mother, std::size_t capacity, std::size_t ring_size)
        : rows(std::max(mother.n(), slot_lanes)),
          word_rows(std::max(mother.n() / 8, slot_lanes)),
          ring_size(ring_size),
          rings(capacity * ring_size)
    {
        std::fill_n(best_words.data(), word_rows * max_lanes, 0);
        in_step.reserve(capacity);
        in_slots.reserve(capacity);
        late.reserve(capacity);
    }

    void forget_code()
    {
        has_ring_tables = false;
        group_lanes = 0;
        pass_in_table.fill(SIZE_MAX);
    }

    int8_t* ring(std::size_t frame) { return &rings[frame * ring_size]; }

    const std::size_t rows;      //!< Of a frame, with padding.
    const std::size_t word_rows; //!< Of a packed word.
    const std::size_t ring_size;
    std::vector<std::size_t> in_step;  //!< Open frames that have all had the same passes.
    std::vector<std::size_t> in_slots; //!< Open frames that get slots.
    std::vector<std::size_t> late;     //!< Open frames that have had their early passes.

    // These are the arrays of a lane_workspace.
    scratch<int8_t> soft{ 2 * rows * max_lanes };
    scratch<int8_t> word{ (rows + 1) * max_lanes };
    scratch<int8_t> spare{ rows * max_lanes };

    // These are for groups.
    std::size_t group_lanes =
        0; //!< The width for which the unsent rows are in `samples`.
    scratch<int8_t> samples{ rows * max_lanes };
    scratch<int8_t> new_words{ word_rows * max_lanes };
    scratch<int8_t> best_words{ word_rows * max_lanes };
    scratch<int8_t> discard{
        word_rows
    }; //!< For the words of lanes that did not improve.
    scratch<uint32_t> hash_keys{ rows };
    scratch<uint32_t> check_keys{ 2 * rows };
    //! The permutation and its inverse, for the first passes and for one later pass.
    scratch<uint16_t> tables{ 2 * rows * (kept_passes + 1) };
    std::array<std::size_t, kept_passes + 1> pass_in_table{};

    // These are for slots.
    bool has_ring_tables = false;
    scratch<int8_t> rings;
    scratch<int8_t> guided_ring{ ring_size };
    scratch<uint16_t> ring_rows{ ring_size };
    scratch<int8_t> ring_keys{ slot_passes::key_planes * ring_size };
};

} // namespace gr::reedmuller
