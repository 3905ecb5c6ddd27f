// SPDX-License-Identifier: GPL-3.0-or-later

#include "packets/word_search.h"

#include "noise/validity.h"

#include <gnuradio/reedmuller/noise_estimator.h>

namespace gr::reedmuller {
namespace {

// Most words need no more passes than this.
constexpr effort first_stage{ 128 };

// A wrong word that counts as sure misleads the other words, whereas a right word that
// counts as open only helps them less. So this limit is well under a half.
constexpr float sure_error_probability = 0.02F;

// A packet with more open words than this is seldom saved. So a retry gives up after this
// many failures in a row.
constexpr std::size_t most_open_words = 8;

// The sent word is seldom this much less likely than the word that a decoder found. So if
// correcting one word from the parity costs more, several words are wrong.
constexpr float most_mending_nats = 12;

bool is_open(const frame_result& result)
{
    return !(result.error_probability < sure_error_probability);
}

float metric_of(const std::vector<uint8_t>& codeword, const float* soft)
{
    float metric = 0;
    for (std::size_t i = 0; i < codeword.size(); ++i)
        metric += std::fmin(codeword[i] != 0 ? soft[i] : -soft[i], 0.0F);
    return metric;
}

//! The tanh rule needs true LLRs, so the noise level is estimated if it is not stated.
//! The result is empty if the level would make sums overflow.
std::optional<noise_level> level_for_llrs(const soft_block& soft)
{
    constexpr float highest_snr = 100; // A noiseless packet needs a finite scale too.
    constexpr float highest_variance = 1e30F;
    noise_level noise = soft.noise;
    if (!is_known(noise))
        noise = noise_estimator().update(soft.values.data(), soft.values.size());
    noise.noise_variance =
        std::max(noise.noise_variance, noise.amplitude * noise.amplitude / highest_snr);
    if (!std::isnormal(llr_per_unit(noise)) || noise.noise_variance > highest_variance)
        return std::nullopt;
    return noise;
}

} // namespace

word_search::word_search(const word_plan& plan, plan_decoder& decoder, soft_block soft)
    : d_plan(plan),
      d_decoder(decoder),
      d_soft(std::move(soft)),
      d_uses_parity(plan.has_parity() && is_checked(plan.runs().front().code)),
      d_searches(plan.words()),
      d_found(decoder.decode(
          plan, d_soft.values.data(), d_soft.noise, first_stage, d_searches.data()))
{
    std::size_t first_value = 0;
    for (const auto& [code, words] : plan.runs())
        for (std::size_t i = 0; i < words; ++i, first_value += code.n())
            d_words.push_back({ &code, first_value });
    for (std::size_t word = 0; word < d_words.size(); ++word)
        add_work(word, d_found.results[word].permutations);
    if (d_uses_parity && !settled())
        retry(nullptr, first_stage);
}

void word_search::retry(const soft_block* other, const effort& effort, double work_limit)
{
    const soft_block& soft = other ? *other : d_soft;
    const double last_work = d_work + work_limit;
    const std::size_t open = open_words();
    if (open > 0 || !parity_holds())
        decode_in_turn(soft, open, effort, last_work);
    // If the packet still fails, words that seemed sure are wrong.
    if (d_uses_parity ? open_words() <= 1 && !parity_holds() : open == 0)
        decode_in_turn(
            soft, std::min(most_open_words, d_words.size()), effort, last_work);
}

std::size_t word_search::open_words() const
{
    return std::count_if(d_found.results.begin(), d_found.results.end(), is_open);
}

plan_decoder::decoded word_search::found() const
{
    plan_decoder::decoded result = d_found;
    result.total =
        total_of(result.results,
                 d_decoder.decoder_for(*d_words[0].code).options.max_error_probability);
    if (!parity_holds()) {
        result.total.ok = false;
        result.total.error_probability = 1;
    }
    return result;
}

//! The XOR of the messages of all words but `left_out`.
std::vector<uint8_t>
word_search::sum_without(const std::deque<std::size_t>& left_out) const
{
    std::vector<uint8_t> sum = d_plan.syndrome(d_found.bits);
    for (const std::size_t word : left_out)
        sum = d_plan.mended(d_found.bits, word, sum);
    return sum;
}

bool word_search::parity_holds() const
{
    return !d_uses_parity ||
           sum_without({}) == std::vector<uint8_t>(d_words[0].code->k());
}

void word_search::add_work(std::size_t word, std::size_t passes)
{
    const code_shape shape = code_shape::folded(*d_words[word].code);
    d_work += 1.0 * passes * (shape.mother ? shape.mother->n() : shape.n);
}

//! Decodes one word from `input`. \return whether it is sure now.
bool word_search::decode(std::size_t word,
                         const soft_block& received,
                         const float* input,
                         const noise_level& noise,
                         effort effort)
{
    const code& code = *d_words[word].code;
    frame_result& result = d_found.results[word];
    effort.resume = input == values_of(word, d_soft);
    paused_search* paused = effort.resume ? &d_searches[word] : nullptr;
    const search earlier = paused ? paused->search : search();
    const frame_result before = result;
    std::vector<uint8_t> codeword(code.n());
    d_decoder.decoder_for(code).decode({ input,
                                         1,
                                         &d_found.bits[d_plan.first_bit(word)],
                                         &noise,
                                         0,
                                         &result,
                                         codeword.data(),
                                         effort,
                                         paused });
    add_work(word, result.permutations - earlier.passes());
    result.permutations += before.permutations - earlier.passes();
    result.operations += before.operations - earlier.operations;
    result.metric = metric_of(codeword, values_of(word, received));
    return !is_open(result);
}

//! Decodes the `count` least sure words in turn. With a parity word, each gets extrinsic
//! values from the others, so a word that becomes sure is a reason to try the rest again.
void word_search::decode_in_turn(const soft_block& soft,
                                 std::size_t count,
                                 const effort& effort,
                                 double last_work)
{
    std::deque<std::size_t> open = least_sure(d_found.results, count);
    const code& code = *d_words[0].code;
    const auto noise = d_uses_parity ? level_for_llrs(soft) : std::nullopt;
    if (!noise) {
        for (std::size_t i = 0, failures = 0;
             i < count && failures < most_open_words && d_work < last_work;
             ++i)
            failures = decode(open[i], soft, values_of(open[i], soft), soft.noise, effort)
                           ? 0
                           : failures + 1;
        return;
    }

    parity_check check(code.n(), *noise);
    check.add_decoded(code.encode(sum_without(open))); // The code is linear.
    for (const std::size_t word : open)
        check.add_open(values_of(word, soft));
    for (std::size_t failures = 0;
         failures < std::min(open.size(), most_open_words) && d_work < last_work;) {
        const std::size_t word = open.front();
        open.pop_front();
        const auto [input, level] = check.combine(values_of(word, soft));
        if (decode(word, soft, input.data(), level, effort)) {
            const auto message = d_found.bits.begin() + d_plan.first_bit(word);
            check.remove_open(values_of(word, soft));
            check.add_decoded(code.encode({ message, message + code.k() }));
            failures = 0;
        } else {
            open.push_back(word);
            ++failures;
        }
    }
    if (open.size() <= 1 && !parity_holds())
        mend_one_word(soft, *noise);
}

//! If one word is wrong, the parity shows which message bits are wrong, but not in
//! which word. The bits are flipped in the word that loses the least likelihood by
//! it, which is the maximum-likelihood choice.
void word_search::mend_one_word(const soft_block& soft, const noise_level& noise)
{
    const code& code = *d_words[0].code;
    const std::vector<uint8_t> errors = sum_without({});
    const auto mended = [&](std::size_t word) {
        return d_plan.mended(d_found.bits, word, errors);
    };
    std::vector<float> metrics, costs;
    for (std::size_t word = 0; word < d_words.size(); ++word) {
        metrics.push_back(metric_of(code.encode(mended(word)), values_of(word, soft)));
        costs.push_back(llr_per_unit(noise) *
                        (d_found.results[word].metric - metrics.back()));
    }
    const std::size_t word = std::min_element(costs.begin(), costs.end()) - costs.begin();
    if (!(costs[word] < most_mending_nats))
        return;
    float odds = 0;
    for (const float cost : costs)
        odds += std::exp(costs[word] - cost);
    const std::vector<uint8_t> message = mended(word);
    std::copy(message.begin(), message.end(), &d_found.bits[d_plan.first_bit(word)]);
    frame_result& result = d_found.results[word];
    result.metric = metrics[word];
    result.error_probability = std::fmin(1 - 1 / odds, 1.0F);
    result.ok = true;
}

} // namespace gr::reedmuller
