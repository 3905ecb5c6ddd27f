// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/ensemble.h"
#include "kernels/volk_nodes.h"

namespace gr::reedmuller {

/*!
 * \brief The "volk" engine: passes of successive cancellation in float32, interleaved so
 * that each step of the tree is one long vector for VOLK.
 *
 * Operations are counted as if the passes ran one after another, as in the paper.
 */
class volk_ensemble final : public ensemble
{
public:
    volk_ensemble(const code& code,
                  const decoder_options& options,
                  const decoder_tuning& tuning,
                  workspace& space);

private:
    //! What the engines of one mother share.
    struct float_memory {
        explicit float_memory(const mother_code& mother);

        std::vector<float> samples; //!< Frame by frame, in steps, positive for a 0.
        std::vector<float> bounds;
        volk::vector<float> soft;
        volk::vector<float> word;
        std::vector<uint16_t> rows;
        std::vector<std::size_t> kept; //!< The pass to which each part of `rows` belongs.
    };

    void load(std::size_t frame, const clean_frame& clean) override;
    void run(std::vector<std::size_t>& open) override;

    const uint16_t* kept_rows(std::size_t pass);
    void fill_lanes(const slot& slot, std::size_t first_lane, std::size_t lanes);
    void judge_lane(std::size_t frame, std::size_t pass, std::size_t lane);
    float clean_cost(std::size_t frame, std::size_t pass, std::size_t lane);
    bool is_invalid(const uint8_t* bits_by_row) const;
    float repeat_limit(std::size_t frame);
    float abandon_limit(std::size_t frame);
    float bound(std::size_t frame);

    //! Without dither or correction, the costs of the leaves add up to that of the word.
    const bool d_leaves_add_up;
    float_memory& d_memory;
    volk_nodes& d_nodes;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_candidate;
};

} // namespace gr::reedmuller
