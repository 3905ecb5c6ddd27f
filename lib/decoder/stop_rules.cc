// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/stop_rules.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

constexpr float ln2 = 0.693147F;

// A threshold set 1 dB too high rejects the sent word 8% of the time, so an estimated
// SNR is lowered by this many of its standard deviations.
constexpr double back_off = 3;

// Asked on top of the acceptance level when the noise level is only a guess.
constexpr float blind_margin_nats = 4;

//! Of BPSK, in bits: the fit of Brannstrom, Rasmussen and Grant (2005).
double capacity(double snr)
{
    return std::pow(1 - std::exp2(-0.3073 * std::pow(4 * snr, 0.8935)), 1.1064);
}

//! The mean |LLR| about where a code of this rate starts to work: 3 dB above capacity.
float waterfall_llr(double rate)
{
    const double snr = 2 * (std::exp2(2 * rate) - 1);
    return 2 * std::sqrt(snr * (snr + 2 / M_PI));
}

} // namespace

stop_rules::stop_rules(const code& code,
                       const decoder_options& options,
                       const frame_kernels& kernels)
    : d_kernels(kernels),
      d_n(code.n()),
      d_k(code.k()),
      d_unchanged_places(code.n() - code.d()),
      d_waterfall_llr(waterfall_llr(static_cast<double>(code.k()) / code.n())),
      d_acceptance_level(*options.acceptance_level),
      d_fixed{ static_cast<uint32_t>(*options.permutations),
               static_cast<uint32_t>(*options.repetitions > 0 ? *options.repetitions
                                                              : *options.permutations),
               0,
               options.preset == preset_type::paper }
{
    if (*options.threshold_probability > 0)
        d_thresholds = threshold_table::get(
            code.n(), *options.threshold_probability, options.threshold_method);
    d_last_terms = terms(d_last_level);
}

noise_terms stop_rules::terms(const noise_level& noise) const
{
    noise_terms result;
    result.acceptance_level = d_acceptance_level + blind_margin_nats;
    if (noise.noise_variance == 0 || noise.amplitude == 0)
        return result;
    const double amplitude = noise.amplitude;
    result.llr_per_unit = std::min(2 * amplitude / noise.noise_variance, 1e38);
    // At higher SNR errors are rarer, so a mistake weighs more, and evidence is cheaper.
    // The level therefore follows the log-odds that the sent word can be expected to
    // have.
    const double bits =
        d_n * capacity(amplitude * amplitude / noise.noise_variance) - d_k;
    result.acceptance_level =
        std::max<float>(d_acceptance_level, 0.5 * d_acceptance_level + 0.55 * ln2 * bits);

    if (d_thresholds) {
        const double margin_db = back_off * std::min(noise.uncertainty_db, 10.0F);
        const double variance = noise.noise_variance * std::pow(10, margin_db / 10);
        const double snr_db = 10 * std::log10(amplitude * amplitude / variance);
        result.threshold_cost = std::sqrt(variance) * d_thresholds->cost(snr_db);
    }
    return result;
}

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

void stop_rules::set_limits(const clean_frame& frame,
                            std::size_t padded_size,
                            const noise_terms& noise,
                            stop_limits& limits) const
{
    limits = d_fixed;
    limits.threshold_cost = noise.threshold_cost / frame.unit;
    if (!frame.usable)
        limits.passes = 1;
    if (d_acceptance_level == 0)
        return;

    // A wrong scale for the LLRs fits the frame worse than the right one. It lowers the
    // log-odds below, so it delays the stop and does not hasten it.
    const bool blind = noise.llr_per_unit == 0;
    const float llr = blind ? d_waterfall_llr / frame.typical
                            : std::min(noise.llr_per_unit * frame.unit, 1e18F);
    const float clip = frame.typical / 2;
    const auto [clipped_sum, doubt] =
        d_kernels.weigh(frame.samples, padded_size, clip, llr);

    // Two codewords differ in d places or more, and each of those is charged to one of
    // them. So if a word costs half the d smallest |y| or less, no other costs less.
    const float smallest_d = clipped_sum - d_unchanged_places * clip;
    limits.proof_cost = (smallest_d + std::abs(smallest_d)) / 4; // 0 or more, unbranched.

    // Against a random code, the log-odds that a word was sent are
    // (n - k) ln 2 + sum of ln P(c_i | y_i) = (n - k) ln 2 - doubt - llr * cost.
    // Padding adds as much to n ln 2 as it does to the doubt.
    const float redundancy = static_cast<int>(padded_size - d_k) * ln2;
    limits.missing_nats = noise.acceptance_level - redundancy + doubt;
    limits.nats_per_cost = llr;
}

} // namespace gr::reedmuller
