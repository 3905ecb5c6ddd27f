// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/conditioner.h"
#include "decoder/engine.h"
#include "decoder/frame_scale.h"
#include "decoder/presets.h"
#include "noise/noise_screen.h"
#include "noise/threshold.h"

namespace gr::reedmuller {

/*!
 * \brief Says when the search of a frame is to stop, from the options and the noise
 * level.
 *
 * The level says what a soft value is worth as an LLR. A frame whose strength does not
 * fit the level is searched as if there were none, at the scale that it would have at the
 * code's working SNR.
 */
class stop_rule
{
public:
    stop_rule(const code_shape& shape,
              const decoder_options& options,
              const decoder_tuning& tuning,
              const confidence& odds,
              conditioner& conditioner);

    //! \param soft the frame as received, and `frame` as the conditioner has cleaned it.
    void set_limits(const float* soft,
                    const clean_frame& frame,
                    const noise_level& level,
                    const effort& effort,
                    stop_limits& limits,
                    frame_scale& scale);

private:
    //! What a noise level means for decoding, in the caller's units.
    struct level_terms {
        float threshold_cost = stop_limits::infinity;
        float llr_per_unit = 0; //!< 0 if the level is unknown.
        float extra_nats = 0;   //!< What its SNR adds to the acceptance level.
        noise_screen screen;
    };

    const level_terms& terms_of(const noise_level& level);
    double surprisal_nats(double snr) const;

    const code_shape d_shape;
    const search_rule d_usual;
    const search_rule d_thorough;
    const bool d_screens; //!< Whether a frame that looks like noise gets fewer passes.
    const bool d_paper;
    const confidence& d_odds;
    conditioner& d_conditioner;
    const level_threshold d_threshold;
    const float d_working_scale;
    noise_level d_last_level;
    level_terms d_last_terms;
};

} // namespace gr::reedmuller
