// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/permutations.h"
#include "codes/reed_muller.h"
#include "decoder/engine.h"
#include "decoder/stop_rules.h"

namespace gr::reedmuller {

/*!
 * \brief Permutation decoding, but for the passes themselves.
 *
 * It prepares the frames, deals their passes out to lanes and reports the winners.
 * A subclass runs the passes.
 */
class ensemble : public engine
{
public:
    std::size_t capacity() const final { return d_frames.size(); }
    void decode(const batch& frames) override;

protected:
    ensemble(const code& code,
             const decoder_options& options,
             std::shared_ptr<const permutation_set> permutations,
             std::size_t capacity);

    struct frame_state {
        reedmuller::search search;
        uint64_t operations;
        float typical;
        float threshold_cost; //!< In the caller's units.
        bool usable;
    };

    //! Consecutive passes of one frame, for neighbouring lanes.
    struct slot {
        std::size_t frame;
        std::size_t first_pass;
        std::size_t passes;
    };

    //! Takes a frame in.
    virtual void load(std::size_t frame, const clean_frame& clean) = 0;

    //! Runs passes until no search is open, and leaves the winners in best_word().
    virtual void run() = 0;

    /*!
     * \brief Fills up to `most` slots for the next round. Spare ones run ahead.
     *
     * The slots of a round all lie within one multiple of `period` passes.
     */
    const std::vector<slot>&
    deal(std::size_t most, std::size_t slot_size, std::size_t period);

    //! Takes the frames whose search has ended off a list.
    void close_finished(std::vector<std::size_t>& frames) const;

    //! The packed winner of a frame.
    uint8_t* best_word(std::size_t frame) { return &d_best_words[frame * d_word_stride]; }

    //! Minus the metric of best_word().
    float cost_of_best(std::size_t frame, const float* soft);

    const code d_code;
    const std::size_t d_n;
    const decoder_options d_options;
    const std::shared_ptr<const permutation_set> d_permutations;
    const vector_kernels& d_kernels;
    conditioner d_conditioner;
    std::vector<frame_state> d_frames;
    std::vector<std::size_t> d_open; //!< The frames that are still being searched.

private:
    void report(const batch& frames, std::size_t frame);

    const reed_muller d_model;
    stop_rules d_rules;
    std::vector<slot> d_slots;
    const std::size_t d_word_stride; //!< Leaves room for the vector kernels to write.
    std::vector<uint8_t> d_best_words;
};

} // namespace gr::reedmuller
