// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/conditioner.h"
#include "decoder/search.h"
#include "noise/noise_screen.h"
#include "noise/threshold.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! What a noise level means for decoding, in the caller's units.
struct noise_terms {
    float threshold_cost = std::numeric_limits<float>::infinity();
    float llr_per_unit = 0; //!< 0 if the level is unknown.
    float acceptance_level = 0;
    float usual_doubt = 0;
    noise_screen screen;
};

//! What is known of a frame before its first pass.
struct frame_outlook {
    float threshold_cost; //!< In the caller's units.
    float doubt;          //!< As in `evidence`.
    float usual_doubt;
    bool present; //!< It is not all erasures.
    bool usable;  //!< Nor is it hard bits.
    bool suspect; //!< It looks like noise alone, and has fewer passes for that.
};

//! Turns the options, the noise level and a frame into the limits of its search.
class stop_rules
{
public:
    stop_rules(const code_shape& shape,
               const decoder_options& options,
               const vector_kernels& kernels,
               const stop_weights& weights = {});

    noise_terms terms(const noise_level& noise) const;

    //! \param soft the frame as received, and as `conditioner` has cleaned it.
    void set_limits(const float* soft,
                    const clean_frame& frame,
                    conditioner& conditioner,
                    const noise_level& level,
                    stop_limits& limits,
                    frame_outlook& outlook);

private:
    const noise_terms& cached_terms(const noise_level& noise);
    double information_bits(double snr) const;

    const code_shape d_shape;
    const vector_kernels& d_kernels;
    const stop_weights d_weights;
    const double d_waterfall_snr;
    const float d_waterfall_llr;
    const float d_acceptance_level;
    const uint32_t d_passes;
    const uint32_t d_repetitions;
    const bool d_threshold_cuts;
    std::shared_ptr<const threshold_table> d_thresholds;
    noise_level d_last_level;
    noise_terms d_last_terms;
};

} // namespace gr::reedmuller
