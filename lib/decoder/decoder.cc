// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/decoder.h>

#include "decoder/engines.h"
#include "decoder/presets.h"
#include "kernels/vector_kernels.h"
#include "noise/threshold.h"
#include "noise/validity.h"
#include "support/require.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <mutex>

namespace gr::reedmuller {

// A thread gets at least so many frames, because starting it takes about as long as
// decoding those.
constexpr std::size_t least_share = 128, least_thorough_share = 2;

//! Checks the noise levels of a batch, and shares its frames out among an engine for each
//! thread.
class decoder::impl
{
public:
    impl(const reedmuller::code& code, const decoder_options& given)
        : code(code),
          options(resolve_options(code, given)),
          threshold(code.n(), options),
          make_engine(choose_engine(code, options, tuning_for(code, options)))
    {
        d_engines.push_back(make_engine());
    }

    void decode(const batch& all)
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
                engine->decode(
                    all.slice(code, first, std::min(share, all.frames - first)));
        };

        while (d_engines.size() < threads)
            d_engines.push_back(make_engine());
        std::vector<std::future<void>> helpers;
        for (std::size_t i = 1; i < threads; ++i)
            helpers.push_back(std::async(std::launch::async, work, d_engines[i].get()));
        work(d_engines.front().get());
        for (auto& helper : helpers)
            helper.get();
    }

    bool saw_hard_bits()
    {
        const std::lock_guard lock(d_mutex);
        return std::any_of(d_engines.begin(), d_engines.end(), [](const auto& engine) {
            return engine->saw_hard_bits();
        });
    }

    const reedmuller::code code;
    const decoder_options options;
    const level_threshold threshold;

private:
    const engine_maker make_engine;
    std::mutex d_mutex;
    std::vector<std::unique_ptr<engine>> d_engines;
};

decoder::decoder(const reedmuller::code& code, const decoder_options& options)
    : d_impl(std::make_unique<impl>(code, options))
{
}

decoder::~decoder() = default;
decoder::decoder(decoder&&) noexcept = default;
decoder& decoder::operator=(decoder&&) noexcept = default;

const code& decoder::code() const { return d_impl->code; }

const decoder_options& decoder::options() const { return d_impl->options; }

void decoder::decode(const float* soft,
                     std::size_t frames,
                     uint8_t* bits,
                     const noise_level& noise,
                     frame_result* results,
                     uint8_t* codewords)
{
    d_impl->decode({ soft, frames, bits, &noise, 0, results, codewords });
}

void decoder::decode(const float* soft,
                     std::size_t frames,
                     uint8_t* bits,
                     const noise_level* noise_per_frame,
                     frame_result* results,
                     uint8_t* codewords)
{
    d_impl->decode({ soft, frames, bits, noise_per_frame, 1, results, codewords });
}

float decoder::threshold(const noise_level& noise) const
{
    check_noise_level(noise);
    return 0 - d_impl->threshold.cost(noise);
}

bool decoder::saw_hard_bits() const { return d_impl->saw_hard_bits(); }

std::string instruction_set() { return dispatch_kernels().instruction_set; }

} // namespace gr::reedmuller
