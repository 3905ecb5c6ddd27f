// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/ensemble.h"

namespace gr::reedmuller {

/*!
 * \brief The "simd" engine: int8 passes, one in each lane of a vector.
 *
 * It fills the lanes in two ways. While many frames are open, each has a lane and all
 * share a pass, which is then only a choice of rows; those still open are regrouped
 * every few passes. The few that remain spread their passes over slots of 16 lanes.
 *
 * The rare frame whose range eight bits cannot hold goes on to the float engine.
 */
class simd_ensemble final : public ensemble
{
public:
    simd_ensemble(const code& code,
                  const decoder_options& options,
                  const std::shared_ptr<const permutation_set>& permutations);

    void decode(const batch& frames) override;

private:
    //! Aligned bytes.
    class rows
    {
    public:
        explicit rows(std::size_t bytes) : d_lines(bytes / max_lanes + 1) {}
        int8_t* data() { return reinterpret_cast<int8_t*>(d_lines.data()); }

    private:
        struct alignas(max_lanes) line {
            int8_t bytes[max_lanes];
        };
        std::vector<line> d_lines;
    };

    //! What quantising did to a frame.
    struct losses {
        float unit;        //!< Of its clean_frame.
        bool clipped;      //!< A sample was too large.
        std::size_t faint; //!< Samples of two steps or less, if a few can decide.
    };

    bool needs_floats(std::size_t frame, const float* soft);
    void load(std::size_t frame, const clean_frame& clean) override;
    void run() override;

    bool slots_pay(std::size_t frames, std::size_t pass) const;
    void run_group(const std::size_t* frames,
                   std::size_t count,
                   std::size_t pass,
                   std::size_t end);
    void make_ring(std::size_t frame);
    void run_slots();
    bool offer(std::size_t frame, std::size_t lane);
    void take_word(std::size_t frame, std::size_t pass, std::size_t lane);

    int8_t* samples(std::size_t frame) { return d_samples.data() + frame * d_padded; }

    const lane_kernels& d_lane;
    const float d_step; //!< Between integers, in typical samples.
    const std::size_t d_distance;
    //! A few weak samples decide for this code, and fading can make them very weak.
    const bool d_few_decide;
    const std::size_t d_padded;
    const std::size_t d_word_rows;
    rows d_samples; //!< Frame by frame, positive for a 0.
    rows d_sample_rows;
    rows d_soft;
    rows d_word;
    rows d_scratch;
    rows d_new_words;
    rows d_best_words;
    rows d_discard; //!< Where the words of lanes that did not improve go.
    const lane_workspace d_work;
    lane_scores d_scores{};

    // A ring is a frame in the order of permutation_set::powers(), so whatever a slot
    // needs for a row is 16 bytes in a ring.
    const std::size_t d_ring_size;
    std::vector<int8_t> d_rings;
    std::vector<int8_t> d_key_ring;
    std::vector<uint32_t> d_keys; //!< By position. A word's hash is the XOR of its keys.

    std::vector<uint16_t> d_positions;
    std::vector<uint16_t> d_inputs;
    std::vector<int8_t> d_best_hashes;
    std::vector<losses> d_losses;
    std::vector<std::size_t>
        d_in_step; //!< Open frames that have all had the same passes.
    std::unique_ptr<engine> d_float_engine;
};

} // namespace gr::reedmuller
