// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/frame_judge.h"

#include "noise/capacity.h"
#include "noise/validity.h"

namespace gr::reedmuller {

namespace {

// Most codes reach a frame error rate of 1e-3 where the root of the mean surprisal lies
// this far below the root of the redundancy. That is a little more than three standard
// deviations of about 0.4. The acceptance level applies as it is up to that SNR, and
// rises above it.
constexpr float headroom = 1.5F;

// The noise level is set aside if the frame's own scale makes the word this many nats
// likelier. By Markov's inequality for a likelihood ratio, that happens to a right level
// with a chance of at most exp(-5).
constexpr float contradiction_nats = 5;

// If the error probability at the given level is below this, no other scale is tried.
constexpr float sure_probability = 0.01F;

// A frame of a checked code is `ok` only if noise would fit a word as well with a chance
// under 2%. The Chernoff bound on that chance is exp(-3.5) at each scale, and the true
// chance is at least 4 times lower. A code with fewer than `ample_parity_bits` cannot
// show so much, so it needs fewer nats in proportion.
constexpr float checked_signal_nats = 3.5F, ample_parity_bits = 64;
// Other codes need fewer nats, so that they keep their right frames. A code with few
// message bits needs fewer still, because its right frames look more like noise.
constexpr float signal_nats = 1.5F;

// These multiply the frame's own scale. For any frame that is hard to tell from noise,
// one of the products is near the true scale.
constexpr float trial_scales[] = { 1, 0.7F, 1.4F };

// If the LLRs are right, the sent word costs about the min-entropy, and the root of its
// cost varies about equally for every frame. A word is an outlier if the root of its cost
// is higher by this much. That holds for about 1% of Gaussian frames. On frames with
// clicks, 2.5 still let a wrong word through that looked sure.
constexpr float outlier_distance = 2;

constexpr double most_llr_per_unit = 1e38;  // Within a float.
constexpr float most_nats_per_step = 1e18F; // Times any cost, it is still a float.

} // namespace

frame_judge::frame_judge(const code_shape& shape,
                         const decoder_options& options,
                         bool exact,
                         const decoder_tuning& tuning)
    : d_shape(shape),
      d_options(options),
      d_blind_margin(tuning.blind_margin),
      d_kernels(dispatch_kernels()),
      d_odds(shape, exact, tuning.haste),
      d_threshold(shape.n, options),
      d_working_scale(working_nats_per_step(shape)),
      d_clip(static_cast<uint8_t>(typical_steps(shape) / 2))
{
}

//! The mean surprisal of the sent word, which is the equivocation of the channel. A
//! repeated bit has the SNR of all its copies together.
double frame_judge::surprisal_nats(double snr) const
{
    const std::size_t copies = d_shape.n / d_shape.sent,
                      with_more = d_shape.n % d_shape.sent;
    return ln2 * (d_shape.sent - (d_shape.sent - with_more) * capacity(copies * snr) -
                  with_more * capacity((copies + 1) * snr));
}

frame_judge::level_terms frame_judge::terms_of(const noise_level& level) const
{
    level_terms terms;
    if (level.noise_variance > 0 && level.amplitude > 0 &&
        level.uncertainty_db < noise_level::misfit_db)
        terms.screen = noise_screen(d_shape.n, d_shape.k, level);
    if (is_known(level)) {
        const double amplitude = level.amplitude;
        terms.llr_per_unit =
            std::min(2 * amplitude / level.noise_variance, most_llr_per_unit);
        terms.threshold_cost = d_threshold.cost(level);
        // At a higher SNR errors are rarer, so a stop that comes too soon weighs more.
        const double surprisal =
            surprisal_nats(amplitude * amplitude / level.noise_variance);
        terms.wanted_nats =
            std::max(d_odds.fall_from(headroom, std::max(surprisal, 0.0)), 0.0F);
    }
    return terms;
}

reliability
frame_judge::weigh(const int8_t* steps, uint32_t erased, float nats_per_step) const
{
    reliability weighed =
        d_kernels.steps.weigh(steps, d_shape.sent, d_clip, nats_per_step);
    weighed.min_entropy += static_cast<int>(erased) * (ln2 - weighed.min_entropy_of_zero);
    return weighed;
}

//! The power sums of y / mean. The first sum is then the number of samples that are not
//! erased.
power_sums
frame_judge::powers_of(const float* soft, float mean, conditioner& conditioner) const
{
    return d_kernels.frame.sum_powers(
        conditioner.pad(soft), conditioner.padded_size(), 1 / mean);
}

void frame_judge::set_limits(const float* soft,
                             const clean_frame& frame,
                             conditioner& conditioner,
                             const noise_level& level,
                             stop_limits& limits,
                             frame_outlook& outlook)
{
    if (level.noise_variance != d_last_level.noise_variance ||
        level.amplitude != d_last_level.amplitude ||
        level.uncertainty_db != d_last_level.uncertainty_db) {
        d_last_level = level;
        d_last_terms = terms_of(level);
    }
    const level_terms& terms = d_last_terms;
    const bool known = terms.llr_per_unit > 0,
               suspect = terms.screen.suspects(frame.mean);
    outlook = { terms.threshold_cost,
                std::min(terms.llr_per_unit * frame.unit, most_nats_per_step),
                d_working_scale * frame.step_share,
                frame.mean,
                static_cast<uint32_t>(frame.erased),
                frame.erased < d_shape.sent,
                frame.erased < d_shape.sent && !frame.hard_bits,
                known ? !terms.screen.fits(frame.mean) : suspect };

    const bool stated = outlook.stated_scale > 0 && !outlook.misfit;
    limits.nats_per_step = stated ? outlook.stated_scale : outlook.own_scale;
    const reliability weighed = weigh(frame.steps, outlook.erased, limits.nats_per_step);
    limits.min_entropy = weighed.min_entropy;
    const float outlier_root =
        std::sqrt(std::max(weighed.min_entropy, 0.0F)) + outlier_distance;
    limits.outlier_cost = outlier_root * outlier_root / limits.nats_per_step;
    limits.passes = outlook.usable ? *d_options.permutations : 1;
    limits.repetitions = *d_options.repetitions > 0 ? *d_options.repetitions : UINT32_MAX;
    limits.cut_cost = d_options.preset == preset_type::paper
                          ? (terms.threshold_cost - frame.base_cost) / frame.unit
                          : stop_limits::infinity;
    if (*d_options.acceptance_level == 0) {
        limits.proof_cost = -stop_limits::infinity;
        limits.wanted_nats = stop_limits::infinity;
        return;
    }
    limits.wanted_nats = static_cast<float>(*d_options.acceptance_level) +
                         (stated ? terms.wanted_nats : d_blind_margin);

    // Two codewords differ in at least d places, and in each such place one of the two
    // disagrees with y. So if a word costs less than half the sum of the d smallest |y|,
    // then every other word costs more.
    limits.proof_cost =
        (weighed.clipped_sum -
         static_cast<int>(d_shape.sent - d_shape.least_distance) * d_clip) /
        2;

    if (suspect && *d_options.threshold_probability > 0) {
        const power_sums sums = powers_of(soft, frame.mean, conditioner);
        limits.passes = std::max(
            1.0F, limits.passes * terms.screen.share_of_passes(sums.first / sums.second));
    }
}

evidence frame_judge::seen_at(const finished_frame& frame, float nats_per_step) const
{
    const stop_limits& limits = frame.search.limits;
    return frame.search.seen(
        nats_per_step,
        nats_per_step == limits.nats_per_step
            ? limits.min_entropy
            : weigh(frame.steps, frame.outlook.erased, nats_per_step).min_entropy);
}

//! Whether the word fits the frame better than any word would fit noise. The noise level
//! plays no part.
bool frame_judge::is_signal(const finished_frame& frame,
                            const evidence& seen,
                            conditioner& conditioner,
                            float least_nats) const
{
    if (d_odds.plausibility(seen) >= least_nats)
        return true;
    for (const float scale : trial_scales)
        if (d_odds.plausibility(seen_at(frame, scale * frame.outlook.own_scale)) >=
            least_nats)
            return true;
    if (d_shape.sent - d_shape.k >= ample_parity_bits)
        return false;
    // With few parity bits, the signs show little, so the angle between frame and word is
    // tested too. Gaussian noise lies within an angle of one of 2^k words with a chance
    // under 2^k sin(angle)^n (Shannon, 1959).
    const power_sums sums = powers_of(frame.soft, frame.outlook.mean, conditioner);
    const float count = sums.first, along = count - 2 * frame.cost / frame.outlook.mean;
    const float squared_sine = std::max(1 - along * along / (count * sums.second), 1e-6F);
    return -count / 2 * std::log(squared_sine) - d_shape.k * ln2 >= least_nats;
}

evidence frame_judge::conclude(const finished_frame& frame,
                               conditioner& conditioner,
                               frame_result& result) const
{
    const frame_outlook& outlook = frame.outlook;
    const bool known = outlook.stated_scale > 0,
               past_threshold = frame.cost > outlook.threshold_cost;
    evidence seen = seen_at(frame, known ? outlook.stated_scale : outlook.own_scale);
    result.metric = 0 - frame.cost;
    result.permutations = frame.search.passes();
    result.error_probability = 1;
    result.ok = false;
    if (!outlook.usable || !frame.search.found())
        return seen;

    result.error_probability = d_odds.error_probability(seen, !known);
    if (known && (outlook.misfit || past_threshold ||
                  result.error_probability > sure_probability)) {
        const evidence own = seen_at(frame, outlook.own_scale);
        if (d_odds.plausibility(own) > d_odds.plausibility(seen) + contradiction_nats) {
            seen = own;
            result.error_probability = d_odds.error_probability(seen, true);
        }
    }

    const auto stands_out = [&](float nats, std::size_t bits) {
        return is_signal(
            frame, seen, conditioner, nats * std::min(bits / ample_parity_bits, 1.0F));
    };
    result.ok = result.error_probability <= d_options.max_error_probability;
    if (d_options.preset == preset_type::paper && past_threshold)
        result.ok = false;
    else if (d_shape.checked && d_options.max_error_probability < 1)
        result.ok = result.ok && stands_out(checked_signal_nats, d_shape.n - d_shape.k);
    else if ((outlook.misfit || past_threshold) && *d_options.threshold_probability > 0)
        result.ok = result.ok &&
                    stands_out(signal_nats, std::min(d_shape.k, d_shape.n - d_shape.k));
    return seen;
}

} // namespace gr::reedmuller
