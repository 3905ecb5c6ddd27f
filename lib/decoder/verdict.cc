// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/verdict.h"

#include "decoder/paper_rules.h"

namespace gr::reedmuller {
namespace {

// The noise level is set aside if the frame's own scale makes the word this many nats
// likelier. By Markov's inequality for a likelihood ratio, that happens to a right level
// with a chance of at most exp(-5).
constexpr float contradiction_nats = 5;

// If the error probability at the given level is below this, no other scale is tried.
constexpr float sure_probability = 0.01F;

// At the frame's own scale, the prior odds that a frame of n values holds no signal are
// this number over n. It is the lowest number that accounts for half of the errors which
// the shortest codes make on noise.
constexpr float no_signal_samples = 2;

// If the user has given a level, and the frame's strength fits it, then a bolder scale
// has these odds against it. They fall with the chance that noise would fit a word as
// well.
constexpr float trusted_level_odds = 1e3F;

// That is enough for `ok`, but a weak signal at its true level fits better than noise
// does. So the probability stays at the first number until the bolder scale is 10^7 times
// as likely as the level. By Markov's inequality, that happens to a true level at most
// once in 10^7 frames.
constexpr float unrefuted_probability = 0.1F, refuting_nats = 16.1F;

// A frame of a checked code is `ok` only if noise would fit a word as well with a chance
// under 2%. The Chernoff bound on that chance is exp(-3.5) for each test, and the true
// chance is at least 4 times lower. A code with fewer than `ample_bits` of parity cannot
// show so much, so it needs fewer nats in proportion. Other codes need fewer nats, so
// that they keep their right frames. With few message bits they need fewer still, because
// their right frames look more like noise.
constexpr float checked_signal_nats = 3.5F, signal_nats = 1.5F, ample_bits = 64;

// These multiply the frame's own scale, which fading can put off to either side.
constexpr float trial_scales[] = { 0.7F, 1.4F };

float least_signal_nats(const code_shape& shape, bool checked)
{
    const std::size_t parity = shape.n - shape.k,
                      bits = checked ? parity : std::min(shape.k, parity);
    return (checked ? checked_signal_nats : signal_nats) *
           std::min(bits / ample_bits, 1.0F);
}

} // namespace

verdict::verdict(const code_shape& shape,
                 const decoder_options& options,
                 const decoder_tuning& tuning,
                 const confidence& odds,
                 conditioner& conditioner)
    : d_k(shape.k),
      d_no_signal_odds(no_signal_samples / shape.sent),
      d_few_parity_bits(shape.sent - shape.k < ample_bits),
      d_paper(tuning.paper),
      d_max_error_probability(options.max_error_probability),
      d_always_tests(shape.checked && options.max_error_probability < 1),
      d_tests_misfits(*options.threshold_probability > 0),
      d_least_nats(least_signal_nats(shape, d_always_tests)),
      d_odds(odds),
      d_conditioner(conditioner)
{
}

evidence verdict::seen_at(const finished_frame& frame, float nats_per_step) const
{
    const stop_limits& limits = frame.search->limits;
    return frame.search->seen(
        nats_per_step,
        nats_per_step == limits.nats_per_step
            ? limits.min_entropy
            : d_conditioner.weigh(frame.steps, frame.scale->erased, nats_per_step)
                  .min_entropy);
}

//! Gaussian noise lies within an angle of one of 2^k words with a chance under
//! 2^k sin(angle)^n (Shannon, 1959). This is minus the log of that, for the word's angle.
float verdict::angle_nats(const finished_frame& frame) const
{
    const power_sums sums = d_conditioner.powers_of(frame.soft, frame.scale->mean);
    const float count = sums.first, along = count - 2 * frame.cost / frame.scale->mean;
    const float squared_sine = std::max(1 - along * along / (count * sums.second), 1e-6F);
    return -count / 2 * std::log(squared_sine) - d_k * ln2;
}

//! Whether the word fits the frame better than any word would fit noise.
bool verdict::stands_out(const finished_frame& frame, const evidence& seen) const
{
    // The first test is by the signs, as for a random code.
    if (d_odds.plausibility(seen) >= d_least_nats)
        return true;
    for (const float share : trial_scales)
        if (d_odds.plausibility(seen_at(frame, share * frame.scale->own)) >= d_least_nats)
            return true;
    // With few parity bits the signs show little, so the angle is tested too.
    return d_few_parity_bits && angle_nats(frame) >= d_least_nats;
}

void verdict::give(const finished_frame* frames,
                   std::size_t count,
                   frame_result* results,
                   evidence* seen) const
{
    std::array<evidence, most_frames> unwanted;
    seen = seen ? seen : unwanted.data();
    std::array<float, most_frames> no_signal_odds{}, probabilities{};
    for (std::size_t i = 0; i < count; ++i) {
        const frame_scale& scale = *frames[i].scale;
        seen[i] = seen_at(frames[i], scale.stated > 0 ? scale.stated : scale.own);
        no_signal_odds[i] = scale.stated > 0 ? 0 : d_no_signal_odds;
    }
    d_odds.error_probabilities(seen, no_signal_odds.data(), count, probabilities.data());
    for (std::size_t i = 0; i < count; ++i) {
        results[i].error_probability = probabilities[i];
        judge(frames[i], seen[i], results[i]);
    }
}

//! Completes a result whose error probability is that at the frame's first scale.
void verdict::judge(const finished_frame& frame,
                    evidence& seen,
                    frame_result& result) const
{
    const frame_scale& scale = *frame.scale;
    result.metric = 0 - frame.cost;
    result.permutations = frame.search->passes();
    if (!scale.usable || !frame.search->found()) {
        result.error_probability = 1;
        result.ok = false;
        return;
    }

    if (scale.stated > 0 && result.error_probability > sure_probability) {
        const evidence own = seen_at(frame, scale.own);
        if (d_odds.plausibility(own) > d_odds.plausibility(seen) + contradiction_nats) {
            float probability = d_odds.error_probability(own, d_no_signal_odds);
            if (scale.vouched && scale.own > scale.stated) {
                // At the level, all words together have a plausibility of about 0 or
                // more.
                const float lead =
                    d_odds.plausibility(own) - std::max(d_odds.plausibility(seen), 0.0F);
                probability += trusted_level_odds * rough_exp(-angle_nats(frame));
                probability =
                    std::min(result.error_probability,
                             std::max(probability,
                                      lead < refuting_nats ? unrefuted_probability : 0));
            }
            seen = own;
            result.error_probability = probability;
        }
    }

    const bool contradicts = scale.misfit || frame.cost > scale.threshold_cost;
    const bool tested = d_always_tests || (contradicts && d_tests_misfits);
    result.ok = result.error_probability <= d_max_error_probability &&
                (!d_paper || paper_rules::accepts(frame.cost, scale.threshold_cost)) &&
                (!tested || stands_out(frame, seen));
}

} // namespace gr::reedmuller
