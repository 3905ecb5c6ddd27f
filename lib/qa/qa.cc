// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include "decoder/batch_decoder.h"
#include "decoder/presets.h"
#include "kernels/highway_targets.h"

#include <algorithm>
#include <cmath>

namespace qa {

void for_each_instruction_set(const std::function<void()>& body)
{
    const struct restorer {
        ~restorer() { hwy::SetSupportedTargetsForTest(0); }
    } restore;
    const int64_t all = HWY_SUPPORTED_TARGETS & HWY_TARGETS;
    CPPUNIT_ASSERT(all != 0);
    for (int64_t rest = all; rest != 0; rest &= rest - 1) {
        hwy::SetSupportedTargetsForTest(rest & -rest);
        body();
    }
}

std::vector<code> all_codes(int max_m, bool systematic)
{
    std::vector<code> codes;
    for (int m = 1; m <= max_m; ++m)
        for (int r = 0; r <= m; ++r)
            codes.emplace_back(r, m, systematic);
    return codes;
}

void assert_refused(const std::string& words, const std::function<void()>& body)
{
    std::string message = "nothing was thrown";
    try {
        body();
    } catch (const std::invalid_argument& error) {
        message = error.what();
    }
    CPPUNIT_ASSERT_MESSAGE(message, message.find(words) != std::string::npos);
}

decoder_options options(const std::string& text)
{
    decoder_options result;
    std::istringstream words(text);
    for (std::string word; words >> word;)
        result.set(word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
    return result;
}

bits random_bits(std::size_t count, std::mt19937_64& random)
{
    bits result(count);
    std::generate(result.begin(), result.end(), [&] { return random() & 1; });
    return result;
}

code random_code(std::mt19937_64& random, int most_k, int most_m)
{
    const int m = 3 + random() % (most_m - 2), n = 8 + random() % (1 << m);
    const int k = 1 + random() % std::min(n, most_k);
    code whole(random() % (m + 1), m);
    if (static_cast<int>(whole.k()) <= most_k && random() % 2 == 0)
        return whole;
    return random() % 2 == 0 ? sized_code(k, n) : checked_code(k, n);
}

double working_ebn0_db(const code& code)
{
    // It is a rough line through the tables of docs/error-rates.md.
    return 0.3 + 2.4 * code.rate() + 3.5 * std::pow(code.rate(), 6) +
           9 / std::sqrt(code.k() + 1.0);
}

int rounds(int usual)
{
    const char* factor = std::getenv("REEDMULLER_ROUNDS");
    return factor ? usual * std::stoi(factor) : usual;
}

bool frames::is_message(std::size_t index, const bits& decoded) const
{
    const std::size_t k = code.k();
    return std::equal(&decoded[index * k], &decoded[index * k] + k, &messages[index * k]);
}

frames::frames(const gr::reedmuller::code& code,
               std::size_t count,
               double ebn0_db,
               uint64_t seed)
    : code(code),
      count(count),
      noise{ static_cast<float>(0.5 * code.n() / code.k() * std::pow(10, -ebn0_db / 10)) }
{
    std::mt19937_64 random(seed);
    messages = random_bits(count * code.k(), random);
    words = code.encode(messages);
    std::normal_distribution<float> normal(0, std::sqrt(noise.noise_variance));
    for (const uint8_t bit : words)
        soft.push_back(2 * bit - 1 + normal(random));
}

frames frames::scaled(float gain) const
{
    frames result = *this;
    for (float& y : result.soft)
        y *= gain;
    return result;
}

frames frames::noise_alone() const
{
    frames result = *this;
    for (std::size_t i = 0; i < soft.size(); ++i)
        result.soft[i] -= 2 * words[i] - 1;
    return result;
}

frames frames::faded(const std::function<float(std::size_t)>& gain) const
{
    frames result = noise_alone();
    for (std::size_t i = 0; i < soft.size(); ++i) {
        const float g = gain(i);
        result.soft[i] = g * (g * (2 * words[i] - 1) + result.soft[i]);
    }
    return result;
}

outcome::outcome(const frames& input,
                 const decoder_options& options,
                 const noise_level& noise,
                 std::size_t chunk)
    : messages(input.messages.size()), words(input.words.size()), results(input.count)
{
    const std::size_t n = input.code.n(), k = input.code.k();
    decoder decoder(input.code, options);
    for (std::size_t i = 0; i < input.count; i += chunk)
        decoder.decode(input.frame(i),
                       std::min(chunk, input.count - i),
                       &messages[i * k],
                       noise,
                       &results[i],
                       &words[i * n]);
    for (std::size_t i = 0; i < input.count; ++i) {
        mean_passes += static_cast<double>(results[i].permutations) / input.count;
        stated += results[i].error_probability;
        ok += results[i].ok;
        if (std::equal(&messages[i * k], &messages[i * k] + k, &input.messages[i * k])) {
            right_and_ok += results[i].ok;
            continue;
        }
        ++errors;
        ml_errors += cost(input.frame(i), &words[i * n], n) <=
                     cost(input.frame(i), &input.words[i * n], n);
    }
}

bool outcome::operator==(const outcome& other) const
{
    const auto same = [](const frame_result& a, const frame_result& b) {
        return a.metric == b.metric && a.ok == b.ok && a.permutations == b.permutations &&
               a.operations == b.operations &&
               a.error_probability == b.error_probability &&
               !(a.margin < b.margin || a.margin > b.margin);
    };
    return messages == other.messages && words == other.words &&
           std::equal(results.begin(), results.end(), other.results.begin(), same);
}

std::size_t errors_with(const frames& input,
                        const std::function<void(decoder_tuning&)>& change)
{
    const decoder_options resolved = resolve_options(input.code, {});
    decoder_tuning tuning = tuning_for(input.code, resolved);
    change(tuning);
    workspace space;
    const auto engine = make_engine(input.code, resolved, tuning, space);
    const std::size_t k = input.code.k(), most = engine->capacity();
    bits messages(input.messages.size());
    const batch all{ input.soft.data(), input.count, messages.data(), &input.noise, 0,
                     nullptr,           nullptr };
    for (std::size_t first = 0; first < input.count; first += most)
        engine->decode(all.slice(input.code, first, std::min(most, input.count - first)));
    std::size_t errors = 0;
    for (std::size_t i = 0; i < messages.size(); i += k)
        errors += !std::equal(&messages[i], &messages[i] + k, &input.messages[i]);
    return errors;
}

double cost(const float* soft, const uint8_t* word, std::size_t n)
{
    double total = 0;
    for (std::size_t i = 0; i < n; ++i)
        if (word[i] != 0 ? soft[i] < 0 : soft[i] > 0)
            total += std::abs(soft[i]);
    return total;
}

} // namespace qa
