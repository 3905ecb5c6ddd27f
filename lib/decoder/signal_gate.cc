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

// One frame of noise in 10,000 differs from its mean power by so many standard
// deviations, to each side.
constexpr float other_power_deviations = 3.7F;

// A working signal lacks so many standard deviations of its power in under 1% of frames.
// Only those of them are lost that also need a long search.
constexpr float missed_signal_deviations = 2.5F;

//! The power of Gaussian noise that lies so many standard deviations from its mean of 1
//! (Wilson and Hilferty).
float noise_power(std::size_t n, float deviations)
{
    const float variance = 2.0F / (9 * n);
    return std::pow(1 - variance + deviations * std::sqrt(variance), 3);
}

//! The least power, over that of the noise, that a working signal has or that noise
//! lacks.
float signal_power(const code& code)
{
    const float snr = code_shape::whole(code).working_snr();
    return std::min(noise_power(code.n(), other_power_deviations),
                    1 + snr -
                        missed_signal_deviations * std::sqrt((2 + 4 * snr) / code.n()));
}

//! About as many passes as a frame takes on average at an error rate of 1e-3. With the
//! fixed work for each frame, noise then costs under three times as much as such a frame.
//! A check delays the stop, so a code with one takes 8 passes or more there.
uint32_t short_passes(const code& code, const decoder_options& options)
{
    constexpr float least = 3, least_checked = 24, most = 48;
    const code_shape shape = code_shape::folded(code);
    if (paper_rules::are_chosen(options) || *options.threshold_probability == 0 ||
        code.n() < slot_lanes || signal_power(code) < noise_power(code.n(), 1))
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
      d_signal_power(signal_power(decoder.code)),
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
    for (std::size_t i = 0; i < frames.frames; ++i) {
        const batch frame = frames.slice(d_decoder.code, i, 1);
        if (frame.results->permutations >= d_short_passes &&
            (d_evidence >= open_nats || !(power_of(frame) < d_signal_power)))
            d_decoder.decode(frame);
        add_evidence(frame);
    }
}

//! A frame adds the log-odds that its word is right.
void signal_gate::add_evidence(const batch& frame)
{
    const float wrong = frame.results->ok ? frame.results->error_probability : 1;
    float nats = ln2 * (rough_log2(1 - wrong) - rough_log2(wrong));
    if (nats < -1 && d_evidence > 0) {
        // An estimator that cannot measure the samples does not deny a signal either.
        const float uncertainty_db = frame.noise->uncertainty_db;
        const bool heard =
            (uncertainty_db < heard_db || uncertainty_db >= noise_level::misfit_db) &&
            !(power_of(frame) < noise_power(d_counted, -other_power_deviations));
        nats = heard ? -1 : std::max(nats, -silent_nats);
    }
    d_evidence = std::clamp(d_evidence + nats, 0.0F, most_evidence);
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
