// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/conditioner.h"
#include "decoder/search.h"
#include "noise/threshold.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! What a noise level means for decoding, in the caller's units.
struct noise_terms {
    float threshold_cost = std::numeric_limits<float>::infinity();
    float llr_per_unit = 0; //!< 0 if the level is unknown.
    float acceptance_level = 0;
};

//! Turns the options, the noise level and a frame into the limits of its search.
class stop_rules
{
public:
    stop_rules(const code& code,
               const decoder_options& options,
               const frame_kernels& kernels);

    noise_terms terms(const noise_level& noise) const;

    //! The same, remembering the last level because it seldom changes.
    const noise_terms& cached_terms(const noise_level& noise);

    void set_limits(const clean_frame& frame,
                    std::size_t padded_size,
                    const noise_terms& noise,
                    stop_limits& limits) const;

private:
    const frame_kernels& d_kernels;
    std::size_t d_n;
    std::size_t d_k;
    float d_unchanged_places; //!< n - d.
    float d_waterfall_llr;
    float d_acceptance_level;
    stop_limits d_fixed;
    std::shared_ptr<const threshold_table> d_thresholds;
    noise_level d_last_level;
    noise_terms d_last_terms;
};

} // namespace gr::reedmuller
