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

    bool singles_pay(std::size_t frames, std::size_t pass) const;
    bool slots_pay(std::size_t frames, std::size_t pass) const;
    void prepare_groups(std::size_t lanes);
    shared_pass prepare_pass(std::size_t pass);
    void run_group(const std::size_t* frames,
                   std::size_t count,
                   std::size_t pass,
                   std::size_t end);
    void run_single(std::size_t frame, std::size_t pass);
    void make_rings();
    void run_slots(const lane_kernels& kernels);
    bool offer(std::size_t frame, std::size_t lane);
    void take_word(std::size_t frame,
                   std::size_t pass,
                   const int8_t* column,
                   std::size_t lanes);

    const lane_kernels& d_lane;
    const lane_kernels& d_narrow_lane;
    const decoder_tuning d_tuning;
    workspace& d_space;
    const row_keys d_keys;
    lane_memory& d_memory;
    const lane_workspace d_work;
    lane_scores d_scores{};
    std::deque<single_permutation> d_singles; //!< For the passes that may run one by one.
    std::vector<std::size_t> d_with_infinities;
    std::unique_ptr<engine> d_float_engine;
};

} // namespace gr::reedmuller
