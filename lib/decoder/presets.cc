// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/presets.h"

#include "codes/code_tree.h"
#include "codes/linear_code.h"
#include "codes/tree_code.h"
#include "decoder/code_shape.h"
#include "decoder/confidence.h"
#include "decoder/dither.h"
#include "decoder/guide.h"
#include "decoder/paper_rules.h"
#include "noise/threshold.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// From scripts/calibrate.py presets.
constexpr struct {
    int r, m, permutations;
    double acceptance_level;
} calibrated[] = {
    { 2, 4, 16, 7 },      { 2, 5, 32, 7 },      { 3, 5, 16, 7 },
    { 2, 6, 32, 7 },      { 3, 6, 64, 7 },      { 4, 6, 32, 7 },
    { 2, 7, 128, 7.5 },   { 3, 7, 256, 7 },     { 4, 7, 256, 7 },
    { 5, 7, 32, 7 },      { 2, 8, 256, 7.5 },   { 3, 8, 1024, 7.5 },
    { 4, 8, 2048, 7.5 },  { 5, 8, 1024, 7 },    { 6, 8, 128, 7 },
    { 2, 9, 1024, 8 },    { 3, 9, 1024, 3 },    { 4, 9, 1024, 0.5 },
    { 5, 9, 1024, 0.5 },  { 6, 9, 1024, 4 },    { 7, 9, 128, 7 },
    { 2, 10, 1024, 11 },  { 3, 10, 1024, 0.5 }, { 4, 10, 1024, 0.5 },
    { 5, 10, 1024, 0.5 }, { 6, 10, 1024, 0.5 }, { 7, 10, 1024, 1.5 },
    { 8, 10, 256, 7 },
};

// The acceptance level of the codes that have no row above. From scripts/calibrate.py
// levels.
constexpr double common_level = 6.5;
// The common level is enough for three sizes in four. Short sized codes get one more nat,
// which keeps them near maximum likelihood.
constexpr double unchecked_level = common_level + 1;
// Most errors of a checked code are frames whose word no pass finds, so a longer wait
// gains little. A checked code therefore has a lower level, and is faster.
constexpr double checked_level = common_level - 1.5;
// The checked level suits a check of this many bits. With each bit less, twice as many
// wrong words pass the check, so the level rises by ln 2.
constexpr int ample_check_bits = 8;

// Doubling the passes always saves about a quarter of the errors, and adds a fifth to the
// mean time. So there is no optimum, and these numbers are a choice. A short mother is
// near maximum likelihood with fewer passes. A mother of 2048 bits is furthest from it,
// and gets 50% more.
constexpr int most_default_passes = 8192, passes_per_position = 16;
// A subcode with no check has few permutations, so it often returns the same wrong word.
// This many repetitions save up to a tenth of its errors.
constexpr int subcode_repetitions = 32;

// The longest Reed-Muller codes gain little from more passes, so they get as many as the
// longest codes of the table.
constexpr int longest_plain_passes = 1024;

// An acceptance level that is never reached. Only a proof of maximum likelihood, or the
// repetitions, can then end a search early.
constexpr double proof_only = 10000;

constexpr int repetitions = 8;       // The paper's.
constexpr int thorough_factor = 256; // It takes the long codes to the most passes.
// That factor leaves a long code about a twentieth of its errors, which is 3 nats.
constexpr double thorough_nats = 3;

// The exact rule adds terms of ln(1 + exp(-x)) to min-sum. We use a straight line that
// starts at ln 2, has a slope of -1/4, and so reaches 0 at this x. The correction makes a
// pass about 15% slower, which short codes do not win back.
constexpr float correction_nats = 2.8F;

// The dither for a mother of 256 bits, in standard deviations of the noise. A longer
// mother has more decisions that dither can upset, so it gets less. scripts/calibrate.py
// dither shows that the optimum is flat.
constexpr float dither_at_256 = 0.35F;
// A much punctured code can bear little extra noise, and does best with this share of the
// dither.
constexpr float punctured_dither_share = 0.35F;

// See decoder_tuning::discount_exponent. In theory it is 1. In trials of RM(3,8) and of
// checked codes, a half did as well at a frame error rate of 1e-3, and better at 1e-2.
// Short sized codes get none, because their better words often turn up late.
constexpr float discount_exponent = 0.5F;
// Without this floor, the discount would accept a word late in a hard frame merely
// because it has no runner-up yet. Such words are most of the errors at a low SNR.
constexpr float undiscounted_nats = 4.5F;

// A guide and ensembles inside the tree pay only for a code that needs many passes. Of 46
// codes, those with a lower shortfall than this gained nothing, and most took longer.
constexpr float least_guided_shortfall = 1.75F;
// scripts/calibrate.py late shows what other numbers would give. A typical sample has 24
// steps, so the pull is weak. A code with dither has few permutations, and the guide
// brings its wrong words back more often. The tries of a whole Reed-Muller code add up to
// 80% to a pass, which only the hard frames win back. Those of a subcode mostly add under
// 30%.
struct late_rule {
    float pull_steps, late_return, first_nested_pass;
};
constexpr late_rule plain_late{ 3, 0.5F, guide::stage_passes },
    dithered_late{ 2, 0.25F, dither::first_pass };
// With a guide and ensembles, a checked code needs so many times fewer passes for no more
// errors, in trials of 9 codes. The second is for a mother of 1024 bits or more. Some
// sized codes need all their passes.
constexpr int nested_saving = 2, long_nested_saving = 4;

//! Whether the first pass is maximum likelihood.
bool needs_one_pass(const code_shape& shape, bool fast_nodes)
{
    return shape.mother == nullptr ||
           (shape.check_bits == 0 &&
            make_tree(*shape.mother, fast_nodes ? leaves::fast : leaves::trivial)[root] !=
                node::split);
}

//! These are the codes of any size that are held near maximum likelihood.
bool is_short_and_unchecked(const code_shape& shape)
{
    return !shape.plain() && shape.check_bits == 0 && shape.sent <= 256;
}

//! Whether the passes after the first stage follow a guide. Only the simd engine has one.
//! A short sized code on a long mother made twice the errors with it.
bool is_guided(const code_shape& shape, const decoder_options& options)
{
    return shape.is_long() && !is_short_and_unchecked(shape) &&
           !paper_rules::are_chosen(options) && *options.fast_nodes &&
           options.engine == engine_type::simd && options.group == group_type::affine &&
           confidence(shape, false).shortfall() > least_guided_shortfall;
}

//! The most passes for a code that has no row in the table.
int most_passes(const code_shape& shape, const decoder_options& options)
{
    const mother_code& mother = *shape.mother;
    const int passes = std::min<int>(passes_per_position * mother.n(),
                                     most_default_passes * (mother.m() < 11 ? 2 : 3) / 2);
    if (shape.check_bits == 0 || !is_guided(shape, options))
        return passes;
    const code_tree tree = make_tree(mother, leaves::fast);
    const int saving = mother.n() < 1024 ? nested_saving : long_nested_saving;
    return with_ensembles(tree, mother) != tree ? passes / saving : passes;
}

search_rule default_rule(const code_shape& shape, const decoder_options& options)
{
    const bool fast_nodes = *options.fast_nodes;
    if (needs_one_pass(shape, fast_nodes))
        return { 1, 0, 0 };
    if (!fast_nodes)
        return { 1024, repetitions, proof_only }; // The odds were fitted with fast nodes.
    const int passes = most_passes(shape, options);
    if (shape.check_bits > 0)
        return { passes,
                 repetitions,
                 checked_level +
                     std::log(2.0) *
                         std::max(ample_check_bits - static_cast<int>(shape.check_bits),
                                  0) };
    if (is_short_and_unchecked(shape))
        return { passes,
                 shape.mother->whole() ? repetitions : subcode_repetitions,
                 unchecked_level };
    if (!shape.plain())
        return { passes, repetitions, common_level };
    for (const auto& row : calibrated)
        if (row.m == shape.mother->m() && row.m - row.r == shape.mother->rule().least)
            return { row.permutations, repetitions, row.acceptance_level };
    return { longest_plain_passes, repetitions, proof_only };
}

template <class T>
void fill(std::optional<T>& option, T value)
{
    option = option.value_or(value);
}

void check_allowed_messages(const code& code, const std::vector<uint32_t>& messages)
{
    require(messages.empty() || code.k() <= linear_code::max_k,
            "allowed_messages needs a code with k between 1 and ",
            linear_code::max_k,
            ", but ",
            code.name(),
            " has k = ",
            code.k());
    for (const uint32_t message : messages)
        require_between("each of allowed_messages", message, 0, (1U << code.k()) - 1);
}

void check(const decoder_options& options)
{
    constexpr int most = decoder_options::max_permutations;
    require_between("permutations", *options.permutations, 1, most);
    require_between("repetitions", *options.repetitions, 0, most);
    require_between("acceptance_level", *options.acceptance_level, 0, proof_only);
    require_between("threads", options.threads, 1, decoder_options::max_threads);
    require_between("max_error_probability", options.max_error_probability, 0, 1);
    if (*options.threshold_probability != 0)
        require_between("threshold_probability, unless it is 0,",
                        *options.threshold_probability,
                        min_threshold_probability,
                        max_threshold_probability);
}

} // namespace

search_rule made_thorough(search_rule rule, const code_shape& shape)
{
    if (rule.permutations == 1)
        return rule;
    rule.permutations =
        std::min(thorough_factor * rule.permutations, decoder_options::max_permutations);
    rule.repetitions *= shape.is_long() ? 1 : 2;
    rule.acceptance_level =
        shape.is_long() ? std::min(rule.acceptance_level + thorough_nats, proof_only)
                        : proof_only;
    return rule;
}

decoder_tuning tuning_for(const code& code, const decoder_options& options)
{
    decoder_tuning tuning;
    const code_shape shape = code_shape::folded(code);
    tuning.paper = paper_rules::are_chosen(options);
    if (tuning.paper || needs_one_pass(shape, *options.fast_nodes))
        return tuning;
    const int m = shape.mother->m();
    // A second-order code has only one min-sum before each leaf, which leaves little to
    // correct.
    const bool pays =
        shape.plain() ? shape.is_long() && shape.least_distance < shape.sent / 4 : m >= 8;
    tuning.correction_nats = pays ? correction_nats : 0;
    // A whole Reed-Muller code has permutations enough, and loses by dither.
    tuning.dither =
        shape.plain() ? 0 : dither_at_256 * std::exp2((8 - std::max(m, 6)) / 4.0F);
    tuning.dither *= shape.much_punctured() ? punctured_dither_share : 1;
    tuning.discount_exponent = is_short_and_unchecked(shape) ? 0 : discount_exponent;
    tuning.undiscounted_nats = undiscounted_nats;
    tuning.full_dither_pass = most_default_passes;
    if (is_guided(shape, options)) {
        const late_rule& late = shape.plain() ? plain_late : dithered_late;
        tuning.pull_steps = late.pull_steps;
        tuning.late_return = late.late_return;
        tuning.first_nested_pass = late.first_nested_pass;
    }
    return tuning;
}

decoder_options resolve_options(const code& code, decoder_options options)
{
    if (paper_rules::are_chosen(options))
        paper_rules::complete(options);
    fill(options.group, group_type::affine);
    fill(options.fast_nodes, true);
    fill(options.engine, engine_type::simd);
    // The lanes of the simd engine move in step, so cutting one saves nothing.
    fill(options.branch_and_bound, options.engine == engine_type::volk);
    fill(options.threshold_probability, 1e-6);

    const code_shape shape = code_shape::folded(code);
    const search_rule usual = default_rule(shape, options),
                      preset = options.preset == preset_type::thorough
                                   ? made_thorough(usual, shape)
                                   : usual;
    fill(options.permutations, preset.permutations);
    // Whoever turns repetition handling off expects every pass to run.
    fill(options.acceptance_level,
         options.repetitions == 0 ? 0 : preset.acceptance_level);
    fill(options.repetitions, preset.repetitions);
    if (options.max_error_probability == decoder_options::by_code)
        options.max_error_probability = is_checked(code) ? 0.5 : 1;
    check(options);
    check_allowed_messages(code, options.allowed_messages);
    return options;
}

} // namespace gr::reedmuller
