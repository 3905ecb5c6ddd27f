// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/stop_rule.h"

#include "decoder/paper_rules.h"
#include "noise/capacity.h"
#include "noise/validity.h"

namespace gr::reedmuller {
namespace {

// Most codes reach a frame error rate of 1e-3 where the root of the mean surprisal lies
// this far below the root of the redundancy. That is a little more than three standard
// deviations of about 0.4. The acceptance level applies as it is up to that SNR, and
// rises above it.
constexpr float headroom = 1.5F;

// With no noise level, the acceptance level cannot rise with the SNR. So it is at least
// this high, which suits a frame error rate of 1e-4.
constexpr float blind_level = 9;

// If the LLRs are right, the sent word costs about the min-entropy, and the root of its
// cost varies about equally for every frame. A word is an outlier if the root of its cost
// is higher by this much. That holds for about 1% of Gaussian frames. On frames with
// clicks, 2.5 still let a wrong word through that looked sure.
constexpr float outlier_distance = 2;

// If erasures cover a whole codeword, two words tie, and every pass has a margin of 0.
// Each pass with dither then gives either word, so this many passes show both.
constexpr uint32_t tie_passes = 40;

constexpr double most_llr_per_unit = 1e38;  // Within a float.
constexpr float most_nats_per_step = 1e18F; // Times any cost, it is still a float.

} // namespace

stop_rule::stop_rule(const code_shape& shape,
                     const decoder_options& options,
                     const decoder_tuning& tuning,
                     const confidence& odds,
                     conditioner& conditioner)
    : d_shape(shape),
      d_usual{ *options.permutations, *options.repetitions, *options.acceptance_level },
      d_thorough(made_thorough(d_usual, shape)),
      d_screens(*options.threshold_probability > 0 && *options.acceptance_level > 0),
      d_paper(tuning.paper),
      d_odds(odds),
      d_conditioner(conditioner),
      d_threshold(shape.n, options),
      d_working_scale(working_nats_per_step(shape))
{
}

//! The mean surprisal of the sent word, which is the equivocation of the channel. A
//! repeated bit has the SNR of all its copies together.
double stop_rule::surprisal_nats(double snr) const
{
    const std::size_t copies = d_shape.n / d_shape.sent,
                      with_more = d_shape.n % d_shape.sent;
    return ln2 * (d_shape.sent - (d_shape.sent - with_more) * capacity(copies * snr) -
                  with_more * capacity((copies + 1) * snr));
}

const stop_rule::level_terms& stop_rule::terms_of(const noise_level& level)
{
    if (level.noise_variance == d_last_level.noise_variance &&
        level.amplitude == d_last_level.amplitude &&
        level.uncertainty_db == d_last_level.uncertainty_db)
        return d_last_terms;
    d_last_level = level;
    level_terms& terms = d_last_terms = {};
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
        terms.extra_nats =
            std::max(d_odds.fall_from(headroom, std::max(surprisal, 0.0)), 0.0F);
    }
    return terms;
}

void stop_rule::set_limits(const float* soft,
                           const clean_frame& frame,
                           const noise_level& level,
                           const effort& effort,
                           stop_limits& limits,
                           frame_scale& scale)
{
    const level_terms& terms = terms_of(level);
    const bool suspect = terms.screen.suspects(frame.mean),
               fits = terms.screen.fits(frame.mean);
    scale = { std::min(terms.llr_per_unit * frame.unit, most_nats_per_step),
              d_working_scale * frame.step_share,
              terms.threshold_cost,
              frame.mean,
              static_cast<uint32_t>(frame.erased),
              frame.erased < d_shape.sent,
              frame.erased < d_shape.sent && !frame.hard_bits,
              terms.llr_per_unit > 0 ? !fits || terms.screen.faint() : suspect,
              fits && !is_estimated(level) };

    const bool trusted = scale.stated > 0 && !scale.misfit;
    limits.nats_per_step = trusted ? scale.stated : scale.own;
    const reliability weighed =
        d_conditioner.weigh(frame.steps, scale.erased, limits.nats_per_step);
    limits.min_entropy = weighed.min_entropy;
    const float outlier_root =
        std::sqrt(std::max(weighed.min_entropy, 0.0F)) + outlier_distance;
    limits.outlier_cost = outlier_root * outlier_root / limits.nats_per_step;

    const search_rule& rule = effort.thorough ? d_thorough : d_usual;
    float passes = scale.usable ? rule.permutations : 1;
    if (suspect && d_screens) {
        const power_sums sums = d_conditioner.powers_of(soft, frame.mean);
        passes *= terms.screen.share_of_passes(sums.first / sums.second);
    }
    limits.passes = std::min<uint32_t>(std::max(passes, 1.0F), effort.most_passes);
    limits.repetitions = rule.repetitions > 0 ? rule.repetitions : stop_limits::infinity;
    limits.tie_passes = 0;
    limits.cut_cost = limits.wanted_nats = stop_limits::infinity;
    limits.proof_cost = -stop_limits::infinity;
    if (d_paper)
        paper_rules::limit(limits, (terms.threshold_cost - frame.base_cost) / frame.unit);

    const float accepted = rule.acceptance_level;
    if (accepted == 0)
        return;
    if (!d_shape.plain() && frame.erased > 0 && frame.erased >= d_shape.least_distance)
        limits.tie_passes = std::min(tie_passes, limits.passes);
    limits.wanted_nats =
        trusted ? accepted + terms.extra_nats : std::max(accepted, blind_level);
    // Two codewords differ in at least d places, and in each such place one of the two
    // disagrees with y. So if a word costs less than half the sum of the d smallest |y|,
    // then every other word costs more.
    limits.proof_cost = d_conditioner.weakest_sum(weighed, d_shape.least_distance) / 2;
}

} // namespace gr::reedmuller
