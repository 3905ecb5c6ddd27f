// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/batch_decoder.h"

#include "decoder/exhaustive.h"
#include "decoder/presets.h"
#include "decoder/sign_check.h"
#include "decoder/simd_ensemble.h"
#include "decoder/volk_ensemble.h"
#include "noise/validity.h"

#include <algorithm>
#include <atomic>
#include <future>

namespace gr::reedmuller {

// A thread gets at least so many frames, because starting it takes about as long as
// decoding those.
constexpr std::size_t least_share = 128, least_thorough_share = 2;

std::unique_ptr<engine> make_engine(const code& code,
                                    const decoder_options& options,
                                    const decoder_tuning& tuning,
                                    workspace& space)
{
    if (code_model::of(code).tree() == nullptr || !options.allowed_messages.empty())
        return std::make_unique<exhaustive>(code, options, tuning);
    std::unique_ptr<engine> made;
    if (options.engine == engine_type::volk)
        made = std::make_unique<volk_ensemble>(code, options, tuning, space);
    else
        made = std::make_unique<simd_ensemble>(code, options, tuning, space);
    if (sign_check::is_needed(code_shape::folded(code)))
        return std::make_unique<sign_check>(code, std::move(made), space);
    return made;
}

batch_decoder::batch_decoder(const reedmuller::code& code,
                             const decoder_options& given,
                             std::shared_ptr<workspaces> shared)
    : code(code),
      options(resolve_options(code, given)),
      d_threshold(code.n(), options),
      d_workspaces(std::move(shared))
{
    add_engine();
}

void batch_decoder::add_engine()
{
    const std::size_t thread = d_engines.size();
    d_workspaces->resize(std::max(d_workspaces->size(), thread + 1));
    d_engines.push_back(
        make_engine(code, options, tuning_for(code, options), (*d_workspaces)[thread]));
}

void batch_decoder::decode(const batch& all)
{
    for (std::size_t i = 0; i < (all.noise_stride == 0 ? 1 : all.frames); ++i)
        check_noise_level(all.noise[i]);

    const std::lock_guard lock(d_mutex);
    const std::size_t smallest_share =
        options.preset == preset_type::thorough ? least_thorough_share : least_share;
    const std::size_t threads =
        std::clamp<std::size_t>(all.frames / smallest_share, 1, options.threads);
    const std::size_t share =
        std::min(d_engines.front()->capacity(), all.frames / threads + 1);
    std::atomic<std::size_t> next = 0;
    const auto work = [&](engine* engine) {
        for (std::size_t first = 0; (first = next.fetch_add(share)) < all.frames;)
            engine->decode(all.slice(code, first, std::min(share, all.frames - first)));
    };

    while (d_engines.size() < threads)
        add_engine();
    std::vector<std::future<void>> helpers;
    for (std::size_t i = 1; i < threads; ++i)
        helpers.push_back(std::async(std::launch::async, work, d_engines[i].get()));
    work(d_engines.front().get());
    for (auto& helper : helpers)
        helper.get();
}

bool batch_decoder::saw_hard_bits()
{
    const std::lock_guard lock(d_mutex);
    return std::any_of(d_engines.begin(), d_engines.end(), [](const auto& engine) {
        return engine->saw_hard_bits();
    });
}

float batch_decoder::threshold(const noise_level& noise) const
{
    check_noise_level(noise);
    return 0 - d_threshold.cost(noise);
}

} // namespace gr::reedmuller
