// SPDX-License-Identifier: GPL-3.0-or-later

// Simulates any mother code, and shows the evidence behind each result, for the scripts
// that tune the library. workbench.py is its other half.

#include "codes/sized_code.h"
#include "common/channel.h"
#include "decoder/engines.h"
#include "decoder/presets.h"

#include <algorithm>
#include <cmath>
#include <sstream>

using namespace gr::reedmuller;

namespace {

//! Either what parse_code() reads, or: k n least, then bits and weight for each block.
code code_from(const std::string& text)
{
    if (text.find(' ') == std::string::npos)
        return parse_code(text);
    std::istringstream numbers(text);
    std::size_t k = 0, n = 0;
    row_rule rule{};
    numbers >> k >> n >> rule.least;
    for (row_rule::block block{}; numbers >> block.bits >> block.weight;)
        rule.blocks.push_back(block);
    return rate_matched({ text, n, k }, rule, 0);
}

struct record {
    float wrong;
    float likelier; //!< Than the sent word.
    float passes;
    float error_probability;
    evidence seen;
    float family;
    confidence::term_list terms;
};

struct bench {
    gr::reedmuller::code code;
    decoder_options options;
    std::unique_ptr<gr::reedmuller::engine> engine;
    apps::frame_source source;
};

} // namespace

extern "C" {

REEDMULLER_API std::size_t record_floats() { return sizeof(record) / sizeof(float); }

//! \param option_text names and values, all separated by spaces.
REEDMULLER_API bench* open_bench(const char* code_text,
                                 const char* option_text,
                                 int channel,
                                 const stop_weights* weights,
                                 std::size_t* sizes)
{
    const code code = code_from(code_text);
    decoder_options options;
    std::istringstream words(option_text);
    for (std::string name, value; words >> name >> value;)
        options.set(name, value);
    options = resolve_options(code, options);
    sizes[0] = code.k(), sizes[1] = code.n();
    sizes[2] = weights_for(code, options).own_share == wary_weights.own_share;
    return new bench{
        code,
        options,
        choose_engine(code, options, weights ? *weights : weights_for(code, options))(),
        apps::frame_source(code, static_cast<apps::channel_type>(channel))
    };
}

REEDMULLER_API void close_bench(bench* self) { delete self; }

REEDMULLER_API void run_frames(bench* self,
                               double ebn0_db,
                               bool blind,
                               std::size_t frames,
                               uint64_t seed,
                               record* records)
{
    auto& [code, options, engine, source] = *self;
    const double snr_db = apps::snr_db_at(code, ebn0_db);
    const noise_level noise{ blind ? 0 : static_cast<float>(std::pow(10, -snr_db / 10)) };
    const std::size_t n = code.n(), k = code.k(), most = engine->capacity();
    const confidence weights(code_shape::folded(code),
                             code_model::of(code).tree() == nullptr);
    std::vector<uint8_t> bits(most * k), word(n);
    std::vector<frame_result> results(most);
    std::vector<evidence> seen(most);
    for (std::size_t first = 0; first < frames; first += most) {
        const std::size_t count = std::min(most, frames - first);
        source.draw(count, snr_db, seed << 32 | first);
        engine->decode({ source.soft(),
                         count,
                         bits.data(),
                         &noise,
                         0,
                         results.data(),
                         nullptr,
                         seen.data() });
        for (std::size_t i = 0; i < count; ++i) {
            const bool wrong =
                !std::equal(&bits[i * k], &bits[i * k] + k, source.messages() + i * k);
            double advantage = 0;
            if (wrong) {
                code.encode(&bits[i * k], 1, word.data());
                for (std::size_t bit = 0; bit < n; ++bit)
                    advantage += (word[bit] - source.words()[i * n + bit]) *
                                 source.soft()[i * n + bit];
            }
            *records++ = { static_cast<float>(wrong),
                           static_cast<float>(advantage > 0),
                           static_cast<float>(results[i].permutations),
                           results[i].error_probability,
                           seen[i],
                           static_cast<float>(weights.family()),
                           weights.terms_of(seen[i]) };
        }
    }
}

} // extern "C"
