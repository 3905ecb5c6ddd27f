// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/presets.h"

#include "codes/code_tree.h"
#include "codes/linear_code.h"
#include "codes/tree_code.h"
#include "noise/threshold.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

struct effort {
    int permutations;
    int repetitions;
    double acceptance_level;
};

// From scripts/calibrate.py presets.
constexpr struct {
    int r, m, permutations, acceptance_level;
} calibrated[] = {
    { 2, 4, 16, 3 },      { 2, 5, 32, 3 },     { 3, 5, 16, 3 },     { 2, 6, 32, 9 },
    { 3, 6, 64, 11 },     { 4, 6, 32, 3 },     { 2, 7, 128, 13 },   { 3, 7, 256, 22 },
    { 4, 7, 128, 17 },    { 5, 7, 64, 6 },     { 2, 8, 256, 19 },   { 3, 8, 1024, 31 },
    { 4, 8, 2048, 35 },   { 5, 8, 1024, 25 },  { 6, 8, 128, 8 },    { 2, 9, 1024, 30 },
    { 3, 9, 1024, 48 },   { 4, 9, 1024, 56 },  { 5, 9, 1024, 44 },  { 6, 9, 1024, 28 },
    { 7, 9, 128, 14 },    { 2, 10, 1024, 32 }, { 3, 10, 1024, 76 }, { 4, 10, 1024, 116 },
    { 5, 10, 1024, 100 }, { 6, 10, 1024, 56 }, { 7, 10, 1024, 32 }, { 8, 10, 128, 14 },
};

// No log-odds reach it, so only a proof of maximum likelihood or the repeats end a
// search.
constexpr double proof_only = 10000;

// Codes without a row get what fits the rows: passes by the mother's length, and a level
// that grows as the spread of the sent word's log-odds does. From scripts/calibrate.py
// sized.
constexpr int sized_permutations[] = { 1, 1, 1, 8, 32, 64, 128, 512, 2048, 4096, 4096 };
constexpr double level_per_root_bit = 3.6;
constexpr double wary_level_per_root_bit = 1.5;

constexpr int repetitions = 8;       // The paper's.
constexpr int thorough_factor = 256; // It takes the long codes to the most passes.

//! A subcode has the distance of a higher rate, and so has a code that is mostly
//! shortened.
bool has_near_words(const code& code)
{
    const tree_code* tree = code_model::of(code).tree();
    return tree != nullptr && (tree->mother().rule().blocks.size() > 1 ||
                               2 * tree->layout().known > code.k());
}

//! Whether plain passes fall short of maximum likelihood.
bool is_long(const code& code)
{
    const tree_code* tree = code_model::of(code).tree();
    return tree != nullptr && tree->mother().n() > 256;
}

effort default_effort(const code& code, bool fast_nodes)
{
    const tree_code* tree = code_model::of(code).tree();
    if (tree == nullptr ||
        make_tree(tree->mother(), fast_nodes ? leaves::fast : leaves::trivial)[root] !=
            node::split)
        return { 1, 0, 0 }; // The first pass is maximum likelihood.
    for (const auto& row : calibrated)
        if (fast_nodes && row.r == code.r() && row.m == code.m())
            return { row.permutations,
                     repetitions,
                     static_cast<double>(row.acceptance_level) };
    const std::size_t m = tree->mother().m();
    if (!fast_nodes || m >= std::size(sized_permutations))
        return { 1024, repetitions, proof_only };
    const double spread =
        std::sqrt(std::min(code.k(), tree->layout().sent - code.k()) + 1);
    const double level =
        spread * (has_near_words(code) ? wary_level_per_root_bit : level_per_root_bit);
    return { sized_permutations[m], repetitions, std::round(level) };
}

effort preset_effort(const code& code, const decoder_options& options)
{
    if (options.preset == preset_type::paper)
        return { 256, repetitions, 0 };
    effort result = default_effort(code, *options.fast_nodes);
    if (options.preset == preset_type::thorough && result.permutations > 1) {
        result.permutations = std::min(thorough_factor * result.permutations,
                                       decoder_options::max_permutations);
        if (!is_long(code)) {
            result.repetitions *= 2;
            result.acceptance_level = proof_only;
        } else if (!has_near_words(code)) {
            result.acceptance_level =
                std::max(result.acceptance_level, long_search_level);
        } else {
            result.acceptance_level *= 2;
        }
    }
    return result;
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

stop_weights weights_for(const code& code, const decoder_options& options)
{
    if (has_near_words(code))
        return wary_weights;
    return is_long(code) && options.preset == preset_type::thorough ? long_search_weights
                                                                    : stop_weights();
}

decoder_options resolve_options(const code& code, decoder_options options)
{
    const bool paper = options.preset == preset_type::paper;
    fill(options.group, paper ? group_type::layers : group_type::affine);
    fill(options.fast_nodes, !paper);
    fill(options.engine, paper ? engine_type::volk : engine_type::simd);
    // The lanes of the simd engine move in step, so cutting one saves nothing.
    fill(options.branch_and_bound, paper || options.engine == engine_type::volk);
    fill(options.threshold_probability, paper ? 5e-4 : 1e-6);

    const effort preset = preset_effort(code, options);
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
