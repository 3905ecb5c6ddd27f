// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/permutations.h"
#include "decoder/dither.h"
#include "decoder/engine.h"
#include "decoder/stop_rule.h"
#include "decoder/verdict.h"
#include "support/scratch.h"

namespace gr::reedmuller {

//! What the engines of one decoder share.
struct ensemble_plan {
    ensemble_plan(const reedmuller::code& code,
                  const decoder_options& options,
                  const decoder_tuning& tuning);

    reedmuller::code code;
    const tree_code& model; //!< What stands behind `code`.
    decoder_options options;
    code_shape shape;
    permutation_set permutations;
    reedmuller::dither dither;
    uint8_t correction; //!< Of min-sum, in steps.
    decoder_tuning tuning;
};

/*!
 * \brief Automorphism ensemble decoding: successive cancellation of many permutations of
 * a frame, of which the likeliest word wins.
 *
 * This class prepares the frames, deals their passes out to lanes and reports the
 * winners. A subclass runs the passes. Frames and words are kept by row: see row_layout.
 */
class ensemble : public engine
{
public:
    std::size_t capacity() const final { return d_capacity; }
    void decode(const batch& frames) override;

protected:
    //! \param plain_leaves where the tree ends without fast nodes.
    ensemble(std::shared_ptr<const ensemble_plan> plan,
             leaves plain_leaves,
             std::size_t capacity);

    struct frame_state {
        reedmuller::search search;
        uint64_t operations;
        frame_scale scale;
    };

    //! Consecutive passes of one frame, for neighbouring lanes.
    struct slot {
        std::size_t frame;
        std::size_t first_pass;
        std::size_t passes;
    };

    //! Gives the subclass a frame that the conditioner has cleaned.
    virtual void load(std::size_t frame, const clean_frame& clean) = 0;

    //! Runs passes until no search is open, and leaves the winners in best_word().
    virtual void run() = 0;

    //! Fills up to `most` slots for the next round. If slots are left over, they get
    //! later passes that may turn out not to be needed. A pass whose number is a multiple
    //! of `period` always starts a slot. A frame gets `in_a_row` slots at a time.
    const std::vector<slot>& deal(std::size_t most,
                                  std::size_t slot_size,
                                  std::size_t period,
                                  std::size_t in_a_row = 1);

    //! Takes the frames whose search has ended off a list.
    void close_finished(std::vector<std::size_t>& frames);

    //! The steps of a frame, with room for all its rows.
    int8_t* steps(std::size_t frame) { return &d_steps[frame * d_steps_stride]; }

    //! The packed winner of a frame.
    uint8_t* best_word(std::size_t frame) { return &d_best_words[frame * d_word_stride]; }

    //! Minus the metric of best_word().
    float cost_of_best(std::size_t frame, const float* soft);

    const std::shared_ptr<const ensemble_plan> d_plan;
    const row_layout& d_layout;
    const permutation_set& d_permutations;
    const std::size_t d_n; //!< The mother's.
    const code_tree d_tree;
    const vector_kernels& d_kernels;
    const confidence d_odds;
    scratch<frame_state> d_frames;
    std::vector<std::size_t> d_open; //!< The frames that are still being searched.

private:
    void prepare(const batch& frames, std::size_t first, std::size_t end);
    void deliver(const batch& frames, std::size_t frame);
    void report(const batch& frames, std::size_t first, std::size_t end);
    const uint8_t* repeated(const uint8_t* word);

    const std::size_t d_capacity;
    const code_shape& d_shape;
    conditioner d_conditioner;
    stop_rule d_stop_rule;
    const verdict d_verdict;
    std::vector<slot> d_slots;
    std::vector<std::size_t> d_dealt; //!< For each open frame, the next pass to deal.
    const std::size_t d_steps_stride;
    scratch<int8_t> d_steps;
    const std::size_t d_word_stride; //!< Leaves room for the vector kernels to write.
    scratch<uint8_t> d_best_words;
    std::vector<uint8_t> d_unpacked;
    std::vector<uint8_t> d_repeated;
};

} // namespace gr::reedmuller
