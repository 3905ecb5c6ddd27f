// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/batch_decoder.h"

namespace gr::reedmuller {

/*!
 * \brief Decodes a stream of frames behind the noise estimator, and spares an empty
 * channel the long searches.
 *
 * No statistic of one frame tells noise from a signal in deep fading, but words that are
 * found do. So each frame gets a short search first. A frame that needs more passes gets
 * them if the latest frames gave words, or if it is stronger than the noise level
 * explains. The evidence of the latest frames adds up as in Page's CUSUM test.
 *
 * A level with no uncertainty does not come from the estimator, and its frames always get
 * the whole search. How the stream is cut into calls does not change the results.
 */
class signal_gate
{
public:
    explicit signal_gate(batch_decoder& decoder);

    //! The batch must have a noise level for each frame.
    void decode(const batch& frames);

    //! Forgets the earlier frames.
    void restart();

private:
    void decode_gated(batch frames);
    std::size_t choose(const batch& frames, std::size_t first);
    void search_again(const batch& frames);
    float evidence_after(float before, const batch& frames, std::size_t frame) const;
    float power_nats(const batch& frames, std::size_t frame) const;

    batch_decoder& d_decoder;
    const uint32_t d_short_passes; //!< 0 if the gate is always open.
    float d_evidence = 0;          //!< For a signal, in nats.
    std::vector<frame_result> d_results;
    std::vector<std::size_t> d_chosen; //!< The frames that get the whole search.
    std::vector<float> d_soft;
    std::vector<noise_level> d_levels;
    std::vector<uint8_t> d_bits;
    std::vector<frame_result> d_new_results;
};

} // namespace gr::reedmuller
