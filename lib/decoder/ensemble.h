// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/permutations.h"
#include "codes/workspace.h"
#include "decoder/dither.h"
#include "decoder/engine.h"
#include "decoder/stop_rule.h"
#include "decoder/verdict.h"
#include "support/scratch.h"

namespace gr::reedmuller {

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
    ensemble(const code& code,
             const decoder_options& options,
             const decoder_tuning& tuning,
             workspace& space,
             leaves plain_leaves,
             std::size_t capacity);

    //! Consecutive passes of one frame, for neighbouring lanes.
    struct slot {
        std::size_t frame;
        std::size_t first_pass;
        std::size_t passes;
    };

    //! Gives the subclass a frame that the conditioner has cleaned.
    virtual void load(std::size_t frame, const clean_frame& clean) = 0;

    //! Runs passes until no search is open, and leaves the winners in best_word().
    virtual void run(std::vector<std::size_t>& open) = 0;

    //! Fills up to `most` slots for the next round. If slots are left over, they get
    //! later passes that may turn out not to be needed. A pass whose number is a multiple
    //! of `period` always starts a slot. A frame gets `in_a_row` slots at a time, and
    //! no pass from `end` on.
    const std::vector<slot>& deal(const std::vector<std::size_t>& open,
                                  std::size_t most,
                                  std::size_t slot_size,
                                  std::size_t period,
                                  std::size_t in_a_row = 1,
                                  std::size_t end = SIZE_MAX);

    //! Writes, for each input of a pass, the row that it reads.
    void rows_of(std::size_t pass, uint16_t* rows) const;

    //! Whether the last batch in the shared memory was that of another engine. Whatever
    //! depends on the code must then be written again.
    bool is_new_here() const { return d_new_here; }

    //! Takes the frames whose search has ended off a list.
    void close_finished(std::vector<std::size_t>& frames);

    search& search_of(std::size_t frame) { return d_shared.searches[frame]; }
    guide& guide_of(std::size_t frame) { return d_shared.guides[frame]; }

    //! The steps of a frame, with room for all its rows.
    int8_t* steps(std::size_t frame) { return &d_shared.steps[frame * d_steps_stride]; }

    //! The packed winner of a frame.
    uint8_t* best_word(std::size_t frame)
    {
        return &d_shared.words[frame * d_word_stride];
    }

    //! Minus the metric of best_word().
    float cost_of_best(std::size_t frame, const float* soft);

    const code d_code;
    const tree_code& d_model; //!< What stands behind d_code.
    const row_layout& d_layout;
    const decoder_options d_options;
    const code_shape d_shape;
    const std::size_t d_n;        //!< The mother's.
    std::vector<uint16_t> d_rows; //!< By position.
    const permutation_set& d_permutations;
    const dither& d_dither;
    const uint8_t d_correction; //!< Of min-sum, in steps.
    const code_tree d_tree;
    const vector_kernels& d_kernels;
    const confidence d_odds;
    const std::size_t d_first_late_pass; //!< No search reaches it if there is no guide.

private:
    //! What the engines of one mother share.
    struct memory {
        memory(const mother_code& mother, std::size_t capacity);

        const ensemble* user = nullptr;
        scratch<search> searches;
        scratch<guide> guides;
        scratch<frame_scale> scales;
        scratch<int8_t> steps;
        scratch<uint8_t> words;
        std::vector<std::size_t> open;
        std::vector<slot> slots;
        std::vector<std::size_t> dealt; //!< For each open frame, the next pass to deal.
    };

    void prepare(const batch& frames, std::size_t first, std::size_t end);
    void deliver(const batch& frames, std::size_t frame);
    void report(const batch& frames, std::size_t first, std::size_t end);
    const uint8_t* repeated(const uint8_t* word);

    const std::size_t d_capacity;
    const std::size_t d_steps_stride;
    const std::size_t d_word_stride;
    memory& d_shared;
    bool d_new_here = true;
    conditioner d_conditioner;
    stop_rule d_stop_rule;
    const verdict d_verdict;
    std::vector<uint8_t> d_unpacked;
    std::vector<uint8_t> d_repeated;
};

} // namespace gr::reedmuller
