// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/batch_decoder.h"

namespace gr::reedmuller {

/*!
 * \brief Decodes a stream of frames behind the noise estimator, and spares an empty
 * channel the long searches.
 *
 * No statistic of one frame tells noise from a signal in deep fading, but words that are
 * found do. So each frame gets a short search first. The search goes on if the latest
 * frames gave words, and their evidence adds up as in Page's CUSUM test. If they did not,
 * it goes on only as far as the frame's power speaks for a signal on top of the noise.
 *
 * If the power of a frame cannot tell the code's working signal from noise, a lone word
 * could be lost, so the gate stays open.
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
    float evidence_after(float before, const batch& frame) const;
    uint32_t passes_by_power(const batch& frame) const;
    float power_of(const batch& frame) const;

    batch_decoder& d_decoder;
    const std::size_t d_counted; //!< The values of a frame whose power is measured.
    const float d_signal_power;  //!< Of the signal that is expected, with its noise.
    const float d_weak_power;    //!< Below this power, a frame is weaker than its level.
    const uint32_t d_short_passes; //!< 0 if the gate is always open.
    float d_evidence = 0;          //!< For a signal, in nats.
    std::vector<frame_result> d_results;
    std::vector<paused_search> d_searches;
};

} // namespace gr::reedmuller
