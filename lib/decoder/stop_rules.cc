// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/stop_rules.h"

#include "noise/capacity.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// A threshold set 1 dB too high rejects the sent word 8% of the time, so an estimated
// SNR is lowered by this many of its standard deviations.
constexpr double back_off = 3;

//! About where a code of this rate starts to work: 3 dB above Shannon's limit.
double waterfall_snr(double rate) { return 2 * (std::exp2(2 * rate) - 1); }

//! About half of what the channel leaves unknown shows as doubt, and half as cost.
float usual_doubt(double unknown_bits) { return unknown_bits * ln2 / 2; }

} // namespace

stop_rules::stop_rules(const code_shape& shape,
                       const decoder_options& options,
                       const vector_kernels& kernels,
                       const stop_weights& weights)
    : d_shape(shape),
      d_kernels(kernels),
      d_weights(weights),
      d_waterfall_snr(waterfall_snr(static_cast<double>(shape.k) / shape.sent)),
      d_waterfall_llr(2 * std::sqrt(d_waterfall_snr * (d_waterfall_snr + 2 / M_PI))),
      d_acceptance_level(*options.acceptance_level),
      d_passes(*options.permutations),
      d_repetitions(*options.repetitions > 0 ? *options.repetitions : d_passes),
      d_threshold_cuts(options.preset == preset_type::paper)
{
    if (*options.threshold_probability > 0)
        d_thresholds = threshold_table::get(
            shape.n, *options.threshold_probability, options.threshold_method);
    d_last_terms = terms(d_last_level);
}

//! What a frame can carry, with each bit at the SNR of all its repeats together.
double stop_rules::information_bits(double snr) const
{
    const std::size_t copies = d_shape.n / d_shape.sent,
                      with_more = d_shape.n % d_shape.sent;
    const double most = (d_shape.sent - with_more) * capacity(copies * snr);
    return with_more == 0 ? most : most + with_more * capacity((copies + 1) * snr);
}

noise_terms stop_rules::terms(const noise_level& noise) const
{
    noise_terms result;
    const bool stated = noise.noise_variance > 0 && noise.amplitude > 0;
    if (stated && d_thresholds && d_acceptance_level > 0 &&
        noise.uncertainty_db < noise_level::misfit_db)
        result.screen = noise_screen(d_shape.n, d_shape.k, noise);
    // If a frame decodes at a level that says it cannot, the level is of no use for it.
    if (!stated || noise.uncertainty_db >= noise_level::guess_db ||
        result.screen.faint()) {
        result.acceptance_level = d_acceptance_level + d_weights.blind_margin;
        result.usual_doubt = usual_doubt(d_shape.sent * (1 - capacity(d_waterfall_snr)));
        return result;
    }
    constexpr double most_llr_per_unit = 1e38; // Within a float.
    const double amplitude = noise.amplitude;
    const double bits = information_bits(amplitude * amplitude / noise.noise_variance);
    result.llr_per_unit =
        std::min(2 * amplitude / noise.noise_variance, most_llr_per_unit);
    result.usual_doubt = usual_doubt(d_shape.sent - bits);
    result.acceptance_level =
        std::max<float>(d_acceptance_level,
                        d_weights.own_share * d_acceptance_level +
                            d_weights.expected_share * ln2 * (bits - d_shape.k));

    if (d_thresholds) {
        const double margin_db = back_off * noise.uncertainty_db;
        const double variance = noise.noise_variance * std::pow(10, margin_db / 10);
        const double snr_db = 10 * std::log10(amplitude * amplitude / variance);
        result.threshold_cost = std::sqrt(variance) * d_thresholds->cost(snr_db);
    }
    return result;
}

//! The level seldom changes.
const noise_terms& stop_rules::cached_terms(const noise_level& noise)
{
    if (noise.noise_variance != d_last_level.noise_variance ||
        noise.amplitude != d_last_level.amplitude ||
        noise.uncertainty_db != d_last_level.uncertainty_db) {
        d_last_level = noise;
        d_last_terms = terms(noise);
    }
    return d_last_terms;
}

void stop_rules::set_limits(const float* soft,
                            const clean_frame& frame,
                            conditioner& conditioner,
                            const noise_level& level,
                            stop_limits& limits,
                            frame_outlook& outlook)
{
    const noise_terms& noise = cached_terms(level);
    outlook = { noise.threshold_cost,
                0,
                noise.usual_doubt,
                frame.erased < d_shape.sent,
                frame.erased < d_shape.sent && !frame.hard_bits,
                false };
    limits.passes = outlook.usable ? d_passes : 1;
    limits.repetitions = d_repetitions;
    limits.threshold_cost = (noise.threshold_cost - frame.base_cost) / frame.unit;
    limits.cut_cost = d_threshold_cuts ? limits.threshold_cost : stop_limits::infinity;
    if (noise.screen.suspects(frame.mean)) {
        const power_sums sums = d_kernels.frame.sum_powers(
            conditioner.pad(soft), conditioner.padded_size(), 1 / frame.mean);
        // With that gain, the first sum is the count of the samples that are not erased.
        const uint32_t worth = noise.screen.passes_for(sums.first / sums.second);
        outlook.suspect = worth < limits.passes;
        limits.passes = std::min(limits.passes, worth);
    }

    // A wrong scale for the LLRs fits the frame worse than the right one. It lowers the
    // log-odds below, so it delays the stop and does not hasten it.
    constexpr float most_nats_per_step = 1e18F; // Times any cost, it is still a float.
    limits.nats_per_step =
        noise.llr_per_unit == 0
            ? d_waterfall_llr / conditioner.typical_steps()
            : std::min(noise.llr_per_unit * frame.unit, most_nats_per_step);
    const auto clip = static_cast<uint8_t>(conditioner.typical_steps() / 2);
    const reliability weighed =
        d_kernels.steps.weigh(frame.steps, d_shape.sent, clip, limits.nats_per_step);
    outlook.doubt =
        weighed.doubt + static_cast<int>(frame.erased) * (ln2 - weighed.doubt_of_zero);
    if (d_acceptance_level == 0) {
        limits.proof_cost = -stop_limits::infinity;
        limits.missing_nats = stop_limits::infinity;
        return;
    }

    // Two codewords differ in d places or more, and each of those is charged to one of
    // them. So if a word costs half the d smallest |y| or less, no other costs less.
    const float smallest_d =
        weighed.clipped_sum -
        static_cast<int>(d_shape.sent - d_shape.least_distance) * clip;
    limits.proof_cost = (smallest_d + std::abs(smallest_d)) / 4; // 0 or more, unbranched.

    // Against a random code, the log-odds that a word was sent are
    // (n - k) ln 2 + sum of ln P(c_i | y_i) = (n - k) ln 2 - doubt - cost in nats.
    const float redundancy = static_cast<int>(d_shape.sent - d_shape.k) * ln2;
    limits.missing_nats = noise.acceptance_level - redundancy + outlook.doubt;
    limits.most_pass_credit = noise.acceptance_level - d_weights.least_level;
}

} // namespace gr::reedmuller
