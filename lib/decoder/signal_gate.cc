// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/signal_gate.h"

#include "decoder/paper_rules.h"
#include "kernels/vector_kernels.h"
#include "noise/validity.h"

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

// The gate expects a lone word at this share of the working SNR, which is 1 dB below it.
constexpr float expected_share = 0.8F;

// Differences of power are in standard deviations of the power of a frame of noise. If
// the expected signal adds less than the first, then 4% of its frames or more look like
// noise. A signal that adds the second is never missed, and a stronger one need not be
// expected. One frame of noise in 10,000 is weaker than the mean by the third.
constexpr float least_separation = 3.5F, ample_separation = 7, weaker_deviations = 3.7F;

// A frame gets the short search times this, times the likelihood ratio of its power. On
// noise that ratio has a mean of 1, and most of the mean is past the limit on passes.
constexpr float passes_per_likelihood = 4;

float power_deviation(const code& code) { return std::sqrt(2.0F / code.n()); }

//! The power that the expected signal adds, over that of the noise.
float added_power(const code& code)
{
    return std::min<float>(expected_share * code_shape::whole(code).working_snr(),
                           ample_separation * power_deviation(code));
}

//! About as many passes as a frame takes on average at an error rate of 1e-3. With the
//! fixed work for each frame, noise then costs under three times as much as such a frame.
//! A check delays the stop, so a code with one takes 8 passes or more there.
uint32_t short_passes(const code& code, const decoder_options& options)
{
    constexpr float least = 3, least_checked = 24, most = 48;
    const code_shape shape = code_shape::folded(code);
    if (paper_rules::are_chosen(options) || *options.threshold_probability == 0 ||
        code.n() < slot_lanes ||
        added_power(code) < least_separation * power_deviation(code))
        return 0;
    const float passes =
        std::clamp(least * rough_exp(confidence(shape, false).shortfall()),
                   shape.check_bits > 0 ? least_checked : least,
                   most);
    return passes < *options.permutations ? std::lround(passes) : 0;
}

} // namespace

signal_gate::signal_gate(batch_decoder& decoder)
    : d_decoder(decoder),
      d_counted(decoder.code.n() / slot_lanes * slot_lanes),
      d_signal_power(1 + added_power(decoder.code)),
      d_weak_power(std::exp(-weaker_deviations * power_deviation(decoder.code))),
      d_short_passes(short_passes(decoder.code, decoder.options))
{
    restart();
}

void signal_gate::restart() { d_evidence = most_evidence; }

void signal_gate::decode(const batch& frames)
{
    if (d_short_passes == 0)
        return d_decoder.decode(frames);
    constexpr std::size_t most_frames = 1024; // This bounds the paused searches.
    for (std::size_t first = 0, end = 0; first < frames.frames; first = end) {
        const bool gated = is_estimated(frames.noise[first]);
        while (end < std::min(frames.frames, first + most_frames) &&
               is_estimated(frames.noise[end]) == gated)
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
    d_results.resize(std::max(d_results.size(), frames.frames));
    d_searches.resize(d_results.size());
    frames.results = frames.results ? frames.results : d_results.data();
    frames.searches = d_searches.data();
    frames.effort = { d_short_passes };
    d_decoder.decode(frames);
    frames.effort = {};
    frames.effort.resume = true;
    const auto part = [&](std::size_t first, std::size_t count) {
        return frames.slice(d_decoder.code, first, count);
    };
    const auto is_cut = [&](std::size_t i) {
        return frames.results[i].permutations >= d_short_passes;
    };
    for (std::size_t first = 0, end = 0; first < frames.frames;) {
        // The searches go on together, as far as the gate is open whatever they find.
        std::size_t cut_end = first;
        for (float least = d_evidence;
             end < frames.frames && (least >= open_nats || !is_cut(end));
             ++end) {
            cut_end = is_cut(end) ? end + 1 : cut_end;
            least =
                is_cut(end) ? least - silent_nats : evidence_after(least, part(end, 1));
        }
        if (cut_end > first)
            d_decoder.decode(part(first, cut_end - first));
        if (end == first) { // The gate is closed.
            batch frame = part(end++, 1);
            frame.effort.most_passes = passes_by_power(frame);
            if (frame.effort.most_passes > d_short_passes)
                d_decoder.decode(frame);
        }
        for (; first < end; ++first)
            d_evidence = evidence_after(d_evidence, part(first, 1));
    }
}

uint32_t signal_gate::passes_by_power(const batch& frame) const
{
    const float nats =
        d_counted / 2.0F *
        (power_of(frame) * (1 - 1 / d_signal_power) - std::log(d_signal_power));
    return std::fmin(passes_per_likelihood * d_short_passes * std::exp(nats),
                     decoder_options::max_permutations);
}

//! A frame adds the log-odds that its word is right.
float signal_gate::evidence_after(float before, const batch& frame) const
{
    const float wrong = frame.results->ok ? frame.results->error_probability : 1;
    float nats = ln2 * (rough_log2(1 - wrong) - rough_log2(wrong));
    if (nats < -1 && before > 0) {
        // An estimator that cannot measure the samples does not deny a signal either.
        const float uncertainty_db = frame.noise->uncertainty_db;
        const bool heard =
            (uncertainty_db < heard_db || uncertainty_db >= noise_level::misfit_db) &&
            !(power_of(frame) < d_weak_power);
        nats = heard ? -1 : std::max(nats, -silent_nats);
    }
    return std::clamp(before + nats, 0.0F, most_evidence);
}

//! The power of a frame, over that of its level.
float signal_gate::power_of(const batch& frame) const
{
    const float gain =
        1 / std::hypot(frame.noise->amplitude, std::sqrt(frame.noise->noise_variance));
    return dispatch_kernels().frame.sum_powers(frame.soft, d_counted, gain).second /
           d_counted;
}

} // namespace gr::reedmuller
