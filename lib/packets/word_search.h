// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/tree_code.h"
#include "packets/parity_check.h"
#include "packets/word_plan.h"

#include <gnuradio/reedmuller/noise_estimator.h>

namespace gr::reedmuller {

/*!
 * \brief Decodes the checked codewords of one packet from its soft values, in stages.
 *
 * Each word gets a few passes first. A word is open as long as the decoder is not sure of
 * it, and only open words are tried again. If the packet has a parity word, the other
 * words help the open words: this is iterative decoding of a product code.
 */
class word_search
{
public:
    static constexpr double no_limit = std::numeric_limits<double>::infinity();

    //! The options for the first stage. Most words need only a few passes.
    static decoder_options quick(decoder_options options)
    {
        constexpr int passes = 128;
        options.permutations = std::min(options.permutations.value_or(passes), passes);
        return options;
    }

    //! Runs the first stage. The plan must outlive the search.
    word_search(const word_plan& plan, plan_decoder& quick, const soft_block& soft)
        : d_found(quick.decode(plan, soft.values.data(), soft.noise)),
          d_plan(&plan),
          d_max_error_probability(quick.max_error_probability())
    {
        std::size_t first_value = 0;
        for (const auto& [code, words] : plan.runs())
            for (std::size_t i = 0; i < words; ++i) {
                d_words.push_back({ &code, first_value });
                first_value += code.n();
            }
        if (d_plan->has_parity())
            retry(quick, soft);
    }

    /*!
     * \brief Tries the open words again, with more passes or with other soft values.
     * \param work_limit no further word is started once work() has grown by this much.
     */
    void
    retry(plan_decoder& decoder, const soft_block& soft, double work_limit = no_limit)
    {
        const double last_work = work() + work_limit;
        if (settled() || work_limit <= 0)
            return;
        if (d_plan->has_parity())
            retry_with_parity(decoder, soft, last_work);
        else
            for (const std::size_t word : least_sure(d_found.results, open_words()))
                if (work() >= last_work ||
                    !decode(decoder, word, soft, values_of(word, soft), soft.noise))
                    return; // A single word that stays open loses the packet.
    }

    std::size_t open_words() const
    {
        return std::count_if(d_found.results.begin(), d_found.results.end(), is_open);
    }

    //! Whether a retry has nothing to do.
    bool settled() const { return open_words() == 0 && parity_holds(); }

    //! The passes so far, each times the length of its mother code. The decoding time is
    //! about proportional to this sum.
    double work() const
    {
        double sum = 0;
        for (std::size_t word = 0; word < d_words.size(); ++word) {
            const code& code = *d_words[word].code;
            const tree_code* tree = code_model::of(code).tree();
            sum += 1.0 * d_found.results[word].permutations *
                   (tree ? tree->mother().n() : code.n());
        }
        return sum;
    }

    plan_decoder::decoded found() const
    {
        plan_decoder::decoded result = d_found;
        result.total = total_of(result.results, d_max_error_probability);
        if (!parity_holds()) {
            result.total.ok = false;
            result.total.error_probability = 1;
        }
        return result;
    }

private:
    // A wrong word that counts as sure misleads the other words, whereas a right word
    // that counts as open only helps them less. So this limit is well under a half.
    static constexpr float sure_error_probability = 0.02F;

    // With a noise variance above this, sums would overflow.
    static constexpr float highest_variance = 1e30F;

    // The parity word seldom saves a packet with more open words than this. So the search
    // gives up after this many failures in a row.
    static constexpr std::size_t most_open_words = 8;

    // The sent word is seldom this much less likely than the word that a decoder found.
    // So if correcting one word from the parity costs more, several words are wrong.
    static constexpr float most_mending_nats = 12;

    struct place {
        const reedmuller::code* code;
        std::size_t first_value;
    };

    static bool is_open(const frame_result& result)
    {
        return !(result.error_probability < sure_error_probability);
    }

    static float metric_of(const std::vector<uint8_t>& codeword, const float* soft)
    {
        float metric = 0;
        for (std::size_t i = 0; i < codeword.size(); ++i)
            metric += std::fmin(codeword[i] != 0 ? soft[i] : -soft[i], 0.0F);
        return metric;
    }

    const float* values_of(std::size_t word, const soft_block& soft) const
    {
        return &soft.values[d_words[word].first_value];
    }

    std::vector<uint8_t> message_of(std::size_t word) const
    {
        const auto first = d_found.bits.begin() + d_plan->first_bit(word);
        return { first, first + d_words[word].code->k() };
    }

    //! The XOR of the messages of all words but `left_out`.
    std::vector<uint8_t> sum_without(const std::deque<std::size_t>& left_out) const
    {
        std::vector<uint8_t> sum = d_plan->syndrome(d_found.bits);
        for (const std::size_t word : left_out)
            sum = d_plan->mended(d_found.bits, word, sum);
        return sum;
    }

    bool parity_holds() const
    {
        return !d_plan->has_parity() ||
               sum_without({}) == std::vector<uint8_t>(d_words[0].code->k());
    }

    //! Decodes one word from `input`. \return whether it is sure now.
    bool decode(plan_decoder& decoder,
                std::size_t word,
                const soft_block& received,
                const float* input,
                const noise_level& noise)
    {
        const code& code = *d_words[word].code;
        const frame_result before = d_found.results[word];
        frame_result& result = d_found.results[word];
        std::vector<uint8_t> codeword(code.n());
        decoder.decoder_for(code).decode(input,
                                         1,
                                         &d_found.bits[d_plan->first_bit(word)],
                                         noise,
                                         &result,
                                         codeword.data());
        result.permutations += before.permutations;
        result.operations += before.operations;
        result.metric = metric_of(codeword, values_of(word, received));
        return !is_open(result);
    }

    //! The tanh rule needs true LLRs, so the noise level is estimated if it is not
    //! stated.
    static noise_level level_of(const soft_block& soft)
    {
        constexpr float highest_snr = 100; // A noiseless packet needs a finite scale too.
        noise_level noise = soft.noise;
        if (noise.noise_variance == 0 || noise.amplitude == 0 ||
            noise.uncertainty_db >= noise_level::guess_db)
            noise = noise_estimator().update(soft.values.data(), soft.values.size());
        noise.noise_variance = std::max(noise.noise_variance,
                                        noise.amplitude * noise.amplitude / highest_snr);
        return noise;
    }

    void
    retry_with_parity(plan_decoder& decoder, const soft_block& soft, double last_work)
    {
        const noise_level noise = level_of(soft);
        if (!std::isnormal(llr_per_unit(noise)) ||
            noise.noise_variance > highest_variance)
            return;
        decode_in_turn(
            decoder, soft, noise, least_sure(d_found.results, open_words()), last_work);
        // If the parity still fails, several words that seemed sure are wrong.
        if (open_words() <= 1 && !parity_holds())
            decode_in_turn(
                decoder,
                soft,
                noise,
                least_sure(d_found.results, std::min(most_open_words, d_words.size())),
                last_work);
    }

    //! Decodes the `open` words in turn, each with extrinsic values from the other words.
    //! A word that becomes sure then gives the remaining words more help.
    void decode_in_turn(plan_decoder& decoder,
                        const soft_block& soft,
                        const noise_level& noise,
                        std::deque<std::size_t> open,
                        double last_work)
    {
        const code& code = *d_words[0].code;
        parity_check check(code.n(), noise);
        check.add_decoded(code.encode(sum_without(open))); // The code is linear.
        for (const std::size_t word : open)
            check.add_open(values_of(word, soft));

        std::size_t failures = 0;
        while (failures < std::min(open.size(), most_open_words) && work() < last_work) {
            const std::size_t word = open.front();
            open.pop_front();
            const auto [input, level] = check.combine(values_of(word, soft));
            if (decode(decoder, word, soft, input.data(), level)) {
                check.remove_open(values_of(word, soft));
                check.add_decoded(code.encode(message_of(word)));
                failures = 0;
            } else {
                open.push_back(word);
                ++failures;
            }
        }
        if (open.size() <= 1 && !parity_holds())
            mend_one_word(soft, noise);
    }

    //! If one word is wrong, the parity shows which message bits are wrong, but not in
    //! which word. The bits are flipped in the word that loses the least likelihood by
    //! it, which is the maximum-likelihood choice.
    void mend_one_word(const soft_block& soft, const noise_level& noise)
    {
        const code& code = *d_words[0].code;
        const std::vector<uint8_t> errors = sum_without({});
        const auto mended = [&](std::size_t word) {
            return d_plan->mended(d_found.bits, word, errors);
        };
        std::vector<float> metrics, costs;
        for (std::size_t word = 0; word < d_words.size(); ++word) {
            metrics.push_back(
                metric_of(code.encode(mended(word)), values_of(word, soft)));
            costs.push_back(llr_per_unit(noise) *
                            (d_found.results[word].metric - metrics.back()));
        }
        const std::size_t word =
            std::min_element(costs.begin(), costs.end()) - costs.begin();
        if (!(costs[word] < most_mending_nats))
            return;
        float odds = 0;
        for (const float cost : costs)
            odds += std::exp(costs[word] - cost);
        const std::vector<uint8_t> message = mended(word);
        std::copy(message.begin(), message.end(), &d_found.bits[d_plan->first_bit(word)]);
        frame_result& result = d_found.results[word];
        result.metric = metrics[word];
        result.error_probability = std::fmin(1 - 1 / odds, 1.0F);
        result.ok = true;
    }

    plan_decoder::decoded d_found;
    const word_plan* d_plan;
    std::vector<place> d_words;
    double d_max_error_probability;
};

} // namespace gr::reedmuller
