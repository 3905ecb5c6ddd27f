// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/ensemble.h"
#include "decoder/row_keys.h"
#include "decoder/single_permutation.h"

#include <deque>

namespace gr::reedmuller {

/*!
 * \brief The "simd" engine: int8 passes, one in each lane of a vector.
 *
 * A frame is "open" until its search ends. The engine fills a vector in three ways:
 * - In a group, each lane has its own frame, and all lanes run the same pass. The open
 *   frames are put into new groups every few passes.
 * - In a slot, 16 lanes run 16 passes of one frame. The last few open frames go this way.
 * - In a single pass, the lanes hold neighbouring samples of one frame. A lone frame runs
 *   its first few passes this way.
 *
 * Eight bits cannot hold an infinity. If the best word contradicts an infinite sample,
 * the frame is decoded again in floats.
 */
class simd_ensemble final : public ensemble
{
public:
    explicit simd_ensemble(const std::shared_ptr<const ensemble_plan>& plan);

    void decode(const batch& frames) override;

private:
    void load(std::size_t frame, const clean_frame& clean) override;
    void run() override;

    bool singles_pay(std::size_t frames, std::size_t pass) const;
    bool slots_pay(std::size_t frames, std::size_t pass) const;
    shared_pass prepare(std::size_t pass, const int8_t* samples);
    void run_group(const std::size_t* frames,
                   std::size_t count,
                   std::size_t pass,
                   std::size_t end);
    void run_single(std::size_t frame, std::size_t pass);
    void make_ring(std::size_t frame);
    void run_slots(const lane_kernels& kernels);
    bool offer(std::size_t frame, std::size_t lane);
    void take_word(std::size_t frame,
                   std::size_t pass,
                   const int8_t* column,
                   std::size_t lanes);

    int8_t* ring(std::size_t frame)
    {
        return &d_rings[frame * d_permutations.ring().size()];
    }

    const lane_kernels& d_lane;
    const lane_kernels& d_narrow_lane;
    const std::size_t d_padded;
    const std::size_t d_word_rows;
    std::vector<int8_t> d_blank; //!< A frame whose sent rows are yet to be filled in.
    scratch<int8_t> d_sample_rows;
    scratch<int8_t> d_narrow_rows; //!< The same for the narrow lanes.
    scratch<int8_t> d_soft;
    scratch<int8_t> d_word;
    scratch<int8_t> d_scratch;
    scratch<int8_t> d_new_words;
    scratch<int8_t> d_best_words;
    scratch<int8_t> d_discard; //!< Where the words of lanes that did not improve go.
    const lane_workspace d_work;
    lane_scores d_scores{};

    scratch<int8_t> d_rings;
    const row_keys d_keys;
    std::deque<single_permutation> d_singles; //!< For the passes that may run one by one.

    //! The permutation and its inverse, for the first passes that every batch has, and
    //! for one later pass.
    scratch<uint16_t> d_tables;
    std::size_t d_passes_in_tables = 0;
    std::vector<int8_t> d_best_hashes;
    std::vector<std::size_t> d_with_infinities;
    //! Open frames that have all had the same passes.
    std::vector<std::size_t> d_in_step;
    std::unique_ptr<engine> d_float_engine;
};

} // namespace gr::reedmuller
