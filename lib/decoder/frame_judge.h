// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/conditioner.h"
#include "decoder/search.h"
#include "decoder/tuning.h"
#include "noise/noise_screen.h"
#include "noise/threshold.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! What is known of a frame before its first pass.
struct frame_outlook {
    float threshold_cost; //!< In the caller's units.
    float stated_scale;   //!< The LLR of one step by the noise level; 0 with no level.
    float own_scale;      //!< The LLR of one step, guessed from the frame alone.
    float mean;           //!< Of |y| as received.
    uint32_t erased;
    bool present; //!< The frame is not all erasures.
    bool usable;  //!< The frame is present, and is not hard bits.
    bool misfit;  //!< Its strength does not fit the level that was given.
};

//! A frame whose search has ended.
struct finished_frame {
    const frame_outlook& outlook;
    const reedmuller::search& search;
    const int8_t* steps; //!< As the conditioner left them.
    const float* soft;   //!< As received.
    float cost;          //!< Of the word, in the caller's units.
};

/*!
 * \brief Applies the noise level and the options to a frame: before its search to set the
 * limits, and after it to give the result.
 *
 * The level says what a soft value is worth as an LLR. A frame that contradicts the level
 * is judged as if there were none, at the scale that it would have at the code's working
 * SNR.
 */
class frame_judge
{
public:
    //! \param exact whether one pass finds the best two words of the whole code.
    frame_judge(const code_shape& shape,
                const decoder_options& options,
                bool exact,
                const decoder_tuning& tuning);

    const confidence& odds() const { return d_odds; }

    //! \param soft the frame as received, and as `conditioner` has cleaned it.
    void set_limits(const float* soft,
                    const clean_frame& frame,
                    conditioner& conditioner,
                    const noise_level& level,
                    stop_limits& limits,
                    frame_outlook& outlook);

    //! Fills in the metric, the passes, the error probability and `ok`, and returns the
    //! evidence for them.
    evidence conclude(const finished_frame& frame,
                      conditioner& conditioner,
                      frame_result& result) const;

private:
    //! What a noise level means for decoding, in the caller's units.
    struct level_terms {
        float threshold_cost = stop_limits::infinity;
        float llr_per_unit = 0; //!< 0 if the level is unknown.
        float wanted_nats = 0;
        noise_screen screen;
    };

    level_terms terms_of(const noise_level& level) const;
    reliability weigh(const int8_t* steps, uint32_t erased, float nats_per_step) const;
    double surprisal_nats(double snr) const;
    evidence seen_at(const finished_frame& frame, float nats_per_step) const;
    power_sums powers_of(const float* soft, float mean, conditioner& conditioner) const;
    bool is_signal(const finished_frame& frame,
                   const evidence& seen,
                   conditioner& conditioner,
                   float least_nats) const;

    const code_shape d_shape;
    const decoder_options d_options;
    const float d_blind_margin;
    const vector_kernels& d_kernels;
    const confidence d_odds;
    const level_threshold d_threshold;
    const float d_working_scale;
    const uint8_t d_clip;
    noise_level d_last_level;
    level_terms d_last_terms;
};

} // namespace gr::reedmuller
