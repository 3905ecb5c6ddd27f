// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/presets.h"

#include "codes/require.h"
#include "decoder/exhaustive.h"
#include "noise/threshold.h"

namespace gr::reedmuller {
namespace {

struct effort {
    int permutations;
    int repetitions;
    double acceptance_level;
};

// From scripts/calibrate.py, with two exceptions. RM(3,8) has a level 5 lower, which
// saves a quarter of the passes at 2 dB for 5% more errors. RM(4,8) has twice the
// permutations, which it needs at high error rates.
constexpr struct {
    int r, m, permutations, acceptance_level;
} calibrated[] = {
    { 2, 4, 16, 3 },      { 2, 5, 32, 4 },     { 3, 5, 16, 3 },     { 2, 6, 32, 9 },
    { 3, 6, 64, 11 },     { 4, 6, 32, 3 },     { 2, 7, 64, 17 },    { 3, 7, 128, 22 },
    { 4, 7, 128, 15 },    { 5, 7, 64, 5 },     { 2, 8, 256, 25 },   { 3, 8, 1024, 31 },
    { 4, 8, 2048, 34 },   { 5, 8, 256, 24 },   { 6, 8, 64, 7 },     { 2, 9, 1024, 30 },
    { 3, 9, 1024, 48 },   { 4, 9, 1024, 56 },  { 5, 9, 1024, 44 },  { 6, 9, 1024, 28 },
    { 7, 9, 128, 14 },    { 2, 10, 1024, 32 }, { 3, 10, 1024, 76 }, { 4, 10, 1024, 116 },
    { 5, 10, 1024, 100 }, { 6, 10, 1024, 56 }, { 7, 10, 1024, 32 }, { 8, 10, 128, 14 },
};

// No log-odds reach it, so only a proof of maximum likelihood or the repeats end a
// search.
constexpr double proof_only = 10000;

effort default_effort(int r, int m, bool fast_nodes)
{
    if (r <= 0 || r == m || (fast_nodes && (r == 1 || r == m - 1)))
        return { 1, 0, 0 }; // The first pass is maximum likelihood.
    for (const auto& row : calibrated)
        if (fast_nodes && row.r == r && row.m == m)
            return { row.permutations, 8, static_cast<double>(row.acceptance_level) };
    return { 1024, 8, proof_only };
}

template <class T>
void fill(std::optional<T>& option, T value)
{
    option = option.value_or(value);
}

void check_allowed_messages(const code& code, const std::vector<uint32_t>& messages)
{
    require(messages.empty() || code.k() <= exhaustive::max_k,
            "allowed_messages needs a code with k between 1 and ",
            exhaustive::max_k,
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
    if (*options.threshold_probability != 0)
        require_between("threshold_probability, unless it is 0,",
                        *options.threshold_probability,
                        min_threshold_probability,
                        max_threshold_probability);
}

} // namespace

decoder_options resolve_options(const code& code, decoder_options options)
{
    const bool paper = options.preset == preset_type::paper;
    fill(options.group, paper ? group_type::layers : group_type::affine);
    fill(options.fast_nodes, !paper);
    fill(options.engine, paper ? engine_type::volk : engine_type::simd);
    // The lanes of the simd engine move in step, so cutting one saves nothing.
    fill(options.branch_and_bound, paper || options.engine == engine_type::volk);
    fill(options.threshold_probability, paper ? 5e-4 : 1e-6);

    const effort preset = paper ? effort{ 256, 8, 0 }
                                : default_effort(code.r(), code.m(), *options.fast_nodes);
    fill(options.permutations, preset.permutations);
    // Whoever turns repetition handling off expects every pass to run.
    fill(options.acceptance_level,
         options.repetitions == 0 ? 0 : preset.acceptance_level);
    fill(options.repetitions, preset.repetitions);
    check(options);
    check_allowed_messages(code, options.allowed_messages);
    return options;
}

} // namespace gr::reedmuller
