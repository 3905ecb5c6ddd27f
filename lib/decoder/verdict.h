// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/conditioner.h"
#include "decoder/frame_scale.h"
#include "decoder/search.h"
#include "decoder/tuning.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! A frame whose search has ended.
struct finished_frame {
    const frame_scale* scale;
    const reedmuller::search* search;
    const int8_t* steps; //!< As the conditioner left them.
    const float* soft;   //!< As received.
    float cost;          //!< Of the word, in the caller's units.
};

/*!
 * \brief Says whether the word that a search has found may be trusted.
 *
 * The word's error probability is taken at the scale of the noise level. The frame's own
 * scale takes its place if there is no level, or if it makes the word far likelier. The
 * word is `ok` if that probability is within the user's limit, and if it fits the frame
 * better than a word would fit noise. A checked code must always show that, and another
 * code only if the frame contradicts the level.
 */
class verdict
{
public:
    verdict(const code_shape& shape,
            const decoder_options& options,
            const decoder_tuning& tuning,
            const confidence& odds,
            conditioner& conditioner);

    //! The most frames that give() takes. Several together take less time.
    static constexpr std::size_t most_frames = 8;

    //! Fills in the metric, the passes, the error probability and `ok`. `seen` gets the
    //! evidence for them, and may be null.
    void give(const finished_frame* frames,
              std::size_t count,
              frame_result* results,
              evidence* seen) const;

private:
    void judge(const finished_frame& frame, evidence& seen, frame_result& result) const;
    evidence seen_at(const finished_frame& frame, float nats_per_step) const;
    float angle_nats(const finished_frame& frame) const;
    bool stands_out(const finished_frame& frame, const evidence& seen) const;

    const std::size_t d_k;
    const float d_no_signal_odds;
    const bool d_few_parity_bits;
    const bool d_paper;
    const double d_max_error_probability;
    const bool d_always_tests; //!< For noise.
    const bool d_tests_misfits;
    const float d_least_nats; //!< By which a word must fit better than one in noise.
    const confidence& d_odds;
    conditioner& d_conditioner;
};

} // namespace gr::reedmuller
