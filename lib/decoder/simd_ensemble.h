// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/ensemble.h"
#include "decoder/lane_memory.h"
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
 * Most long codes have two aids for hard frames. Their "nested" passes have ensembles
 * inside the tree. Their "late" passes follow a `guide`, and run in slots for one frame
 * at a time.
 *
 * Eight bits cannot hold an infinity. If the best word contradicts an infinite sample,
 * the frame is decoded again in floats.
 */
class simd_ensemble final : public ensemble
{
public:
    simd_ensemble(const code& code,
                  const decoder_options& options,
                  const decoder_tuning& tuning,
                  workspace& space);

    void decode(const batch& frames) override;

private:
    void load(std::size_t frame, const clean_frame& clean) override;
    void run(std::vector<std::size_t>& open) override;
    void run_in_step(std::size_t pass);

    const lane_workspace& work_of(std::size_t pass) const;
    bool singles_pay(std::size_t frames, std::size_t pass) const;
    bool slots_pay(std::size_t frames, std::size_t pass) const;
    void prepare_groups(std::size_t lanes);
    shared_pass prepare_pass(std::size_t pass);
    void run_group(const std::size_t* frames,
                   std::size_t count,
                   std::size_t pass,
                   std::size_t end);
    void run_single(std::size_t frame, std::size_t pass);
    void close_early(std::vector<std::size_t>& frames);
    void make_rings(const std::vector<std::size_t>& frames);
    void run_slots(const lane_kernels& kernels);
    void run_late(std::size_t frame);
    void run_round(const lane_kernels& kernels, const std::vector<slot>& slots);
    bool offer(std::size_t frame, std::size_t lane, float weight = 1);
    void take_word(std::size_t pass, std::size_t lane, std::size_t lanes, uint8_t* word);

    const lane_kernels& d_lane;
    const lane_kernels& d_narrow_lane;
    const decoder_tuning d_tuning;
    workspace& d_space;
    const row_keys d_keys;
    lane_memory& d_memory;
    const lane_workspace d_work;
    const code_tree d_nested_tree;
    lane_workspace d_nested_work;
    std::size_t d_first_nested_pass = SIZE_MAX;
    lane_scores d_scores{};
    std::deque<single_permutation> d_singles; //!< For the passes that may run one by one.
    std::vector<std::size_t> d_with_infinities;
    std::unique_ptr<engine> d_float_engine;
};

} // namespace gr::reedmuller
