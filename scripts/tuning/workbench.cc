// SPDX-License-Identifier: GPL-3.0-or-later

// Simulates any mother code with any tuning, and shows the evidence behind each result,
// for the scripts that tune the library. workbench.py is its other half.

#include "codes/rate_matching.h"
#include "decoder/batch_decoder.h"
#include "decoder/presets.h"
#include "quick_channel.h"

#include <sstream>

using namespace gr::reedmuller;

namespace {

//! Either what parse_code() reads, or: k, n, the check bits, the least sum, and then the
//! bits and the weight of each block.
code code_from(const std::string& text)
{
    if (text.find(' ') == std::string::npos)
        return parse_code(text);
    std::istringstream numbers(text);
    code_parameters parameters{ text };
    std::size_t check_bits = 0;
    row_rule rule{};
    numbers >> parameters.k >> parameters.n >> check_bits >> rule.least;
    for (row_rule::block block{}; numbers >> block.bits >> block.weight;)
        rule.blocks.push_back(block);
    return rate_matched(parameters, rule, check_bits);
}

struct record {
    float wrong;
    float unavoidable; //!< The word is wrong, but no less likely than the sent one.
    float ok;
    float error_probability;
    evidence seen;
};

struct bench {
    gr::reedmuller::code code;
    decoder_options options;
    decoder_tuning tuning;
    quick_channel channel;
    workspace space{};
    std::unique_ptr<gr::reedmuller::engine> engine{};
};

} // namespace

extern "C" {

/*!
 * \param option_text names and values, all separated by spaces.
 * \param sizes gets k, n, the sent rows, the check bits, the permutations, the least sum,
 * and then the bits and the weight of each block.
 */
REEDMULLER_API bench*
open_bench(const char* code_text, const char* option_text, int* sizes)
{
    const code code = code_from(code_text);
    decoder_options options;
    std::istringstream words(option_text);
    for (std::string name, value; words >> name >> value;)
        options.set(name, value);
    options = resolve_options(code, options);

    const code_shape shape = code_shape::folded(code);
    for (const std::size_t size : { shape.k, shape.n, shape.sent, shape.check_bits })
        *sizes++ = static_cast<int>(size);
    *sizes++ = *options.permutations;
    if (shape.mother != nullptr) {
        *sizes++ = shape.mother->rule().least;
        for (const auto [bits, weight] : shape.mother->rule().blocks)
            *sizes++ = bits, *sizes++ = weight;
    }
    return new bench{ code, options, tuning_for(code, options), quick_channel(code) };
}

REEDMULLER_API void close_bench(bench* self) { delete self; }

//! Its floats may be changed before the first frame.
REEDMULLER_API decoder_tuning* tuning_of(bench* self) { return &self->tuning; }

//! \param level_gain the stated level is for frames so many times as large; 0 states
//! none.
REEDMULLER_API void run_frames(bench* self,
                               const channel_state* state,
                               float level_gain,
                               std::size_t frames,
                               uint64_t seed,
                               record* records)
{
    auto& [code, options, tuning, channel, space, engine] = *self;
    if (!engine)
        engine = make_engine(code, options, tuning, space);
    const noise_level noise{ level_gain * level_gain * state->noise_variance,
                             level_gain };
    const std::size_t n = code.n(), k = code.k(), most = engine->capacity();
    std::vector<uint8_t> bits(most * k), word(n);
    std::vector<frame_result> results(most);
    std::vector<evidence> seen(most);
    for (std::size_t first = 0; first < frames; first += most) {
        const std::size_t count = std::min(most, frames - first);
        const float* soft = channel.draw(count, *state, seed << 32 | first);
        engine->decode({ soft,
                         count,
                         bits.data(),
                         &noise,
                         0,
                         results.data(),
                         nullptr,
                         {},
                         nullptr,
                         seen.data() });
        for (std::size_t i = 0; i < count; ++i) {
            const bool wrong =
                !std::equal(&bits[i * k], &bits[i * k] + k, channel.message(i));
            double advantage = 0;
            if (wrong) {
                code.encode(&bits[i * k], 1, word.data());
                for (std::size_t bit = 0; bit < n; ++bit)
                    advantage += (2 * word[bit] - 1.0 - channel.symbols(i)[bit]) *
                                 soft[i * n + bit];
            }
            *records++ = { static_cast<float>(wrong),
                           static_cast<float>(wrong && advantage >= 0),
                           static_cast<float>(results[i].ok),
                           results[i].error_probability,
                           seen[i] };
        }
    }
}

REEDMULLER_API void write_terms(bench* self,
                                const record* records,
                                std::size_t count,
                                confidence::terms* terms)
{
    const confidence odds(code_shape::folded(self->code), false);
    std::transform(records, records + count, terms, [&](const record& frame) {
        return odds.terms_of(frame.seen);
    });
}

} // extern "C"
