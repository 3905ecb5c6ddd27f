// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/engines.h"

#include "decoder/exhaustive.h"
#include "decoder/simd_ensemble.h"
#include "decoder/volk_ensemble.h"

namespace gr::reedmuller {

engine_maker choose_engine(const code& code,
                           const decoder_options& options,
                           const stop_weights& weights)
{
    const tree_code* tree = code_model::of(code).tree();
    if (tree == nullptr || !options.allowed_messages.empty())
        return [=] { return std::make_unique<exhaustive>(code, options); };

    const auto plan = std::make_shared<const ensemble_plan>(ensemble_plan{
        code,
        *tree,
        options,
        permutation_set(*tree, *options.group, *options.permutations, options.seed),
        weights });
    if (options.engine == engine_type::volk)
        return [=] { return std::make_unique<volk_ensemble>(plan); };
    return [=] { return std::make_unique<simd_ensemble>(plan); };
}

} // namespace gr::reedmuller
