// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/engines.h"

#include "decoder/exhaustive.h"
#include "decoder/sign_check.h"
#include "decoder/simd_ensemble.h"
#include "decoder/volk_ensemble.h"

namespace gr::reedmuller {

engine_maker choose_engine(const code& code,
                           const decoder_options& options,
                           const decoder_tuning& tuning)
{
    const tree_code* tree = code_model::of(code).tree();
    if (tree == nullptr || !options.allowed_messages.empty())
        return [=] { return std::make_unique<exhaustive>(code, options, tuning); };

    const auto plan = std::make_shared<const ensemble_plan>(code, options, tuning);
    return [plan]() -> std::unique_ptr<engine> {
        std::unique_ptr<engine> made;
        if (plan->options.engine == engine_type::volk)
            made = std::make_unique<volk_ensemble>(plan);
        else
            made = std::make_unique<simd_ensemble>(plan);
        if (sign_check::is_needed(plan->shape))
            return std::make_unique<sign_check>(plan->code, std::move(made));
        return made;
    };
}

} // namespace gr::reedmuller
