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

effort default_effort(int r, int m, bool fast_nodes)
{
    if (r <= 0 || r == m || (fast_nodes && (r == 1 || r == m - 1)))
        return { 1, 0, 0 }; // The first pass is maximum likelihood.
    return { 1024, 6, 0 };
}

template <class T>
void fill(std::optional<T>& option, T value)
{
    option = option.value_or(value);
}

void check_allowed_messages(const code& code, const std::vector<uint32_t>& messages)
{
    require(messages.empty() || code.k() <= exhaustive::max_k,
            "allowed_messages needs a code with k between 1 and ", exhaustive::max_k,
            ", but ", code.name(), " has k = ", code.k());
    for (const uint32_t message : messages)
        require_between("each of allowed_messages", message, 0, (1U << code.k()) - 1);
}

void check(const decoder_options& options)
{
    constexpr int most = decoder_options::max_permutations;
    require_between("permutations", *options.permutations, 1, most);
    require_between("repetitions", *options.repetitions, 0, most);
    require_between("acceptance_level", *options.acceptance_level, 0, 10000);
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
    fill(options.acceptance_level, options.repetitions == 0 ? 0 : preset.acceptance_level);
    fill(options.repetitions, preset.repetitions);
    check(options);
    check_allowed_messages(code, options.allowed_messages);
    return options;
}

} // namespace gr::reedmuller
