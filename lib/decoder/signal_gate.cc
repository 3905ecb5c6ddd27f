// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/signal_gate.h"

#include "decoder/paper_rules.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// The gate is open from this evidence on, which one word with an error probability of
// 0.7% gives. A long search of noise costs as much as some hundred short ones, so noise
// must reach this far more seldom than once in a hundred frames.
constexpr float open_nats = 5;

// A frame with no word takes one nat away if the estimator hears a signal, and else
// `silent_nats`. So the gate closes after 16 or 4 such frames in a row. A link that loses
// one frame in ten has 4 in a row once in 10,000 frames.
constexpr float most_evidence = open_nats + 15.5F, silent_nats = 4;

// The estimator's signal is about 4 standard deviations above none if its SNR is this
// certain.
constexpr float heard_db = 0.6F;

// One frame of noise in 10,000 differs from the level's power by so much, to each side.
constexpr float other_power_nats = 7;

//! About as many passes as a frame takes on average at an error rate of 1e-3. With the
//! fixed work for each frame, noise then costs under three times as much as such a frame.
//! A check delays the stop, so a code with one takes 8 passes or more there.
uint32_t short_passes(const code& code, const decoder_options& options)
{
    constexpr float least = 3, least_checked = 24, most = 48;
    const code_shape shape = code_shape::folded(code);
    if (paper_rules::are_chosen(options) || *options.threshold_probability == 0 ||
        code.n() < slot_lanes)
        return 0;
    const float passes =
        std::clamp(least * rough_exp(confidence(shape, false).shortfall()),
                   shape.check_bits > 0 ? least_checked : least,
                   most);
    return passes < *options.permutations ? std::lround(passes) : 0;
}

bool is_estimated(const noise_level& level) { return level.uncertainty_db > 0; }

} // namespace

signal_gate::signal_gate(batch_decoder& decoder)
    : d_decoder(decoder), d_short_passes(short_passes(decoder.code, decoder.options))
{
    restart();
}

void signal_gate::restart() { d_evidence = most_evidence; }

void signal_gate::decode(const batch& frames)
{
    if (d_short_passes == 0)
        return d_decoder.decode(frames);
    for (std::size_t first = 0, end = 0; first < frames.frames; first = end) {
        const bool gated = is_estimated(frames.noise[first]);
        while (end < frames.frames && is_estimated(frames.noise[end]) == gated)
            ++end;
        const batch run = frames.slice(d_decoder.code, first, end - first);
        if (gated)
            decode_gated(run);
        else
            d_decoder.decode(run);
    }
}

void signal_gate::decode_gated(batch frames)
{
    if (!frames.results) {
        d_results.resize(frames.frames);
        frames.results = d_results.data();
    }
    batch brief = frames;
    brief.most_passes = d_short_passes;
    d_decoder.decode(brief);
    for (std::size_t next = 0; next < frames.frames;) {
        const std::size_t end = choose(frames, next);
        search_again(frames);
        for (; next < end; ++next)
            d_evidence = evidence_after(d_evidence, frames, next);
    }
}

//! Lists the frames that get the whole search, from `first` on. It takes each to fail, so
//! that they can be searched together. \return the first frame for which that leaves a
//! doubt.
std::size_t signal_gate::choose(const batch& frames, std::size_t first)
{
    d_chosen.clear();
    float least = d_evidence;
    for (std::size_t frame = first; frame < frames.frames; ++frame) {
        const bool cut = frames.results[frame].permutations >= d_short_passes;
        if (cut &&
            (least >= open_nats || !(power_nats(frames, frame) < other_power_nats))) {
            d_chosen.push_back(frame);
            least = std::max(least - silent_nats, 0.0F);
        } else if (cut && !d_chosen.empty()) {
            return frame;
        } else {
            least = evidence_after(least, frames, frame);
        }
    }
    return frames.frames;
}

void signal_gate::search_again(const batch& frames)
{
    const std::size_t n = d_decoder.code.n(), k = d_decoder.code.k(),
                      count = d_chosen.size();
    d_soft.resize(count * n);
    d_levels.resize(count);
    d_bits.resize(count * k);
    d_new_results.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
        std::copy_n(frames.soft + d_chosen[i] * n, n, &d_soft[i * n]);
        d_levels[i] = frames.noise[d_chosen[i]];
    }
    d_decoder.decode({ d_soft.data(),
                       count,
                       d_bits.data(),
                       d_levels.data(),
                       1,
                       d_new_results.data(),
                       nullptr });
    for (std::size_t i = 0; i < count; ++i) {
        std::copy_n(&d_bits[i * k], k, frames.bits + d_chosen[i] * k);
        frames.results[d_chosen[i]] = d_new_results[i];
    }
}

//! A frame adds the log-odds that its word is right.
float signal_gate::evidence_after(float before,
                                  const batch& frames,
                                  std::size_t frame) const
{
    const frame_result& result = frames.results[frame];
    const float wrong = result.ok ? result.error_probability : 1;
    float nats = ln2 * (rough_log2(1 - wrong) - rough_log2(wrong));
    if (nats < -1 && before > 0) {
        // An estimator that cannot measure the samples does not deny a signal either.
        const float uncertainty_db = frames.noise[frame].uncertainty_db;
        const bool heard =
            (uncertainty_db < heard_db || uncertainty_db >= noise_level::misfit_db) &&
            !(power_nats(frames, frame) < -other_power_nats);
        nats = heard ? -1 : std::max(nats, -silent_nats);
    }
    return std::clamp(before + nats, 0.0F, most_evidence);
}

//! How much likelier the frame's own power makes it than that of its level, if it is
//! Gaussian. The result is negative if the frame is the weaker.
float signal_gate::power_nats(const batch& frames, std::size_t frame) const
{
    const noise_level& level = frames.noise[frame];
    const std::size_t n = d_decoder.code.n(), count = n / slot_lanes * slot_lanes;
    const float gain = 1 / std::hypot(level.amplitude, std::sqrt(level.noise_variance));
    const float ratio =
        dispatch_kernels().frame.sum_powers(frames.soft + frame * n, count, gain).second /
        count;
    return std::copysign(count * (ratio - 1 - std::log(ratio)) / 2, ratio - 1);
}

} // namespace gr::reedmuller
