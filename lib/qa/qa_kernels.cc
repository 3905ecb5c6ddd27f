// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/tree_code.h"
#include "oracle.h"

#include "codes/permutations.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>

using namespace qa;

namespace {

//! One shared pass over random int8 frames, as each lane saw it.
struct lane_run {
    //! \param signal is added to every sample.
    lane_run(const code& code,
             leaves stop,
             int spread,
             uint8_t correction = 0,
             int signal = 0,
             bool nested = false)
    {
        const lane_kernels& kernels = dispatch_kernels().lane;
        const std::size_t n = code.n(), lanes = kernels.lanes,
                          padded = std::max(n, slot_lanes);
        std::vector<int8_t> memory((7 * padded + 1) * lanes + max_lanes);
        int8_t* rows =
            memory.data() + -reinterpret_cast<uintptr_t>(memory.data()) % max_lanes;
        const auto area = [&](std::size_t index) {
            return rows + index * padded * lanes;
        };

        std::mt19937_64 random(code.k());
        std::vector<std::vector<int8_t>> samples(lanes, std::vector<int8_t>(padded));
        std::vector<const int8_t*> sources;
        for (auto& frame : samples) {
            std::generate_n(frame.begin(), n, [&] {
                return random() % (2 * spread) - spread + signal;
            });
            sources.push_back(frame.data());
        }
        kernels.to_rows(sources.data(), padded, area(0));

        const tree_code& model = *code_model::of(code).tree();
        const code_tree plain = make_tree(model.mother(), stop),
                        tree = nested ? with_ensembles(plain, model.mother()) : plain;
        const node_permutations tries(model.mother(), 1);
        const permutation_set permutations(model.mother(), group_type::affine, 3, 1);
        std::vector<uint16_t> positions(n), inputs(padded, n);
        permutations.positions(2, positions.data());
        for (std::size_t x = 0; x < n; ++x)
            inputs[positions[x]] = x;
        const std::vector<uint32_t> keys(padded);
        const std::vector<int8_t> no_dither(padded);
        kernels.run_shared({ tree.data(),
                             code.m(),
                             area(1),
                             area(5),
                             area(3),
                             correction,
                             tries.positions.data() },
                           { area(0),
                             keys.data(),
                             n,
                             positions.data(),
                             inputs.data(),
                             { no_dither.data(), no_dither.data() } },
                           scores,
                           area(4));

        for (std::size_t lane = 0; lane < lanes; ++lane) {
            inputs_seen.emplace_back();
            words.emplace_back();
            for (const uint16_t position : positions) {
                inputs_seen.back().push_back(samples[lane][position]);
                words.back().push_back(
                    area(4)[position / 8 * lanes + lane] >> position % 8 & 1);
            }
        }
    }

    double cost_of(std::size_t lane, const bits& word) const
    {
        double total = 0;
        for (std::size_t x = 0; x < word.size(); ++x)
            total += std::clamp((2 * word[x] - 1) * inputs_seen[lane][x], 0.0, 127.0);
        return total;
    }

    lane_scores scores{};
    std::vector<std::vector<double>> inputs_seen;
    std::vector<bits> words;
};

} // namespace

QA_TEST(lanes_match_the_saturating_oracle_on_every_instruction_set)
{
    std::vector<code> codes = all_codes(7);
    codes.emplace_back(4, 10);
    for_each_instruction_set([&] {
        for (const code& code : codes)
            for (const int spread : { 20, 128 }) {
                const lane_run run(code, leaves::trivial, spread);
                for (std::size_t lane = 0; lane < run.words.size(); ++lane) {
                    scalar_pass oracle;
                    oracle.int8 = true;
                    CPPUNIT_ASSERT_MESSAGE(
                        code.name(),
                        oracle.run(code.r(), code.m(), run.inputs_seen[lane]) ==
                            run.words[lane]);
                    CPPUNIT_ASSERT_EQUAL(run.cost_of(lane, run.words[lane]),
                                         static_cast<double>(run.scores.costs[lane]));
                }
            }
    });
}

QA_TEST(ensemble_nodes_match_the_oracle_on_every_instruction_set)
{
    const node_permutations table(code_model::of(code(3, 9)).tree()->mother(), 1);
    scalar_pass nested;
    nested.int8 = true;
    nested.tries = [&](int m) {
        std::vector<std::vector<uint16_t>> tries;
        for (std::size_t i = ensemble_tries; i < 2 * ensemble_tries; ++i)
            tries.emplace_back(table.positions.begin() + (i << m),
                               table.positions.begin() + ((i + 1) << m));
        return tries;
    };
    // They have ensembles of 64, 128 and 256 values.
    const std::pair<code, std::vector<std::size_t>> cases[] = {
        { code(3, 9), { 5 } },
        { code(5, 9), { 4, 10, 11 } },
        { code(4, 10), { 4, 10, 11 } }
    };
    for_each_instruction_set([&] {
        int changed_words = 0;
        for (const auto& [code, ensembles] : cases)
            for (const int signal : { 0, 50, 54, 58, 62 }) {
                const int spread = signal == 0 ? 128 : 65;
                const lane_run run(code, leaves::trivial, spread, 0, signal, true);
                const lane_run plain(code, leaves::trivial, spread, 0, signal);
                for (std::size_t lane = 0; lane < run.words.size(); ++lane) {
                    scalar_pass oracle = nested;
                    oracle.ensembles = ensembles;
                    CPPUNIT_ASSERT_MESSAGE(
                        code.name(),
                        oracle.run(code.r(), code.m(), run.inputs_seen[lane]) ==
                            run.words[lane]);
                    CPPUNIT_ASSERT_DOUBLES_EQUAL(
                        oracle.margin, run.scores.margins[lane], 0);
                    changed_words +=
                        static_cast<int>(run.words[lane] != plain.words[lane]);
                }
            }
        CPPUNIT_ASSERT_GREATER(30, changed_words);
    });
}

QA_TEST(fast_nodes_find_the_likeliest_word_on_every_instruction_set)
{
    for_each_instruction_set([] {
        for (int m = 2; m <= 9; ++m)
            for (const int r : { 1, m - 1 }) {
                const lane_run run(code(r, m), leaves::fast, 127);
                // Past 16 positions, the peak's index takes the lowest bits of a sum.
                const double rounding = r == 1 && m > 4 ? 1 << (std::min(m, 8) - 5) : 0;
                for (std::size_t lane = 0; lane < run.words.size(); ++lane) {
                    scalar_pass oracle;
                    oracle.fast_nodes = true;
                    const double best =
                        run.cost_of(lane, oracle.run(r, m, run.inputs_seen[lane]));
                    CPPUNIT_ASSERT_DOUBLES_EQUAL(
                        best, run.cost_of(lane, run.words[lane]), rounding);
                }
            }
    });
}

QA_TEST(the_margin_of_a_leaf_is_the_lead_over_its_next_best_word)
{
    for_each_instruction_set([] {
        for (const code& code :
             { code(0, 4), code(3, 3), code(2, 3), code(1, 3), code(1, 4), code(1, 6) }) {
            const lane_run run(code, leaves::fast, 60);
            const auto words = all_codewords(code);
            for (std::size_t lane = 0; lane < run.words.size(); ++lane) {
                std::vector<double> costs;
                costs.reserve(words.size());
                for (const bits& word : words)
                    costs.push_back(run.cost_of(lane, word));
                std::sort(costs.begin(), costs.end());
                // The index of a first-order word takes the lowest bits of its sum.
                const double rounding = code.r() == 1 ? 1 << (code.m() - 3) : 0;
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    costs[1] - costs[0], run.scores.margins[lane], rounding);
            }
        }
    });
}

QA_TEST(corrected_min_sum_is_near_the_exact_rule_on_every_instruction_set)
{
    constexpr double nats_per_step = 0.1;
    for_each_instruction_set([] {
        // The first bit of this code is the XOR of two values, and the weaker decision.
        const lane_run run(code(1, 1), leaves::bits, 40, 7);
        for (std::size_t lane = 0; lane < run.words.size(); ++lane) {
            const auto half = [&](int x) {
                return std::tanh(run.inputs_seen[lane][x] * nats_per_step / 2);
            };
            CPPUNIT_ASSERT_DOUBLES_EQUAL(2 * std::atanh(std::abs(half(0) * half(1))),
                                         run.scores.margins[lane] * nats_per_step,
                                         0.25);
        }
    });
}

QA_TEST(frame_kernels_match_their_definitions_on_every_instruction_set)
{
    frames input(code(3, 8), 1, 2);
    input.soft[5] = input.soft[77] = 0;
    double sum = 0, peak = 0, clipped = 0, min_entropy = 0, fourth = 0;
    std::size_t below_one = 0, strong = 0;
    std::vector<uint8_t> packed(32);
    for (std::size_t i = 0; i < 256; ++i) {
        const double size = std::abs(input.soft[i]);
        sum += size;
        peak = std::max(peak, size);
        clipped += std::min(std::round(24 * size), 12.0);
        strong += std::round(24 * size) >= faint_steps;
        min_entropy += std::log1p(std::exp(-2 * size));
        fourth += std::pow(size / 2, 4);
        below_one += size < 1;
        packed[i / 8] |= input.words[i] << i % 8;
    }
    for_each_instruction_set([&] {
        const frame_kernels& kernels = dispatch_kernels().frame;
        const float* y = input.soft.data();
        CPPUNIT_ASSERT_DOUBLES_EQUAL(sum, kernels.measure(y, 256).sum, 1e-3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(peak, kernels.peak(y, 256), 0);
        CPPUNIT_ASSERT_EQUAL(std::size_t{ 2 }, kernels.measure(y, 256).zeros);
        CPPUNIT_ASSERT_EQUAL(below_one, kernels.count_below(y, 256, 1));
        std::vector<int8_t> steps(256);
        CPPUNIT_ASSERT_EQUAL(
            strong, dispatch_kernels().steps.quantise(y, 256, 24, false, steps.data()));
        const reliability weighed =
            dispatch_kernels().steps.weigh(steps.data(), 256, 12, 2.0F / 24);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(clipped, weighed.clipped_sum, 0);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(min_entropy, weighed.min_entropy, 256 * 0.004);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            fourth, kernels.sum_powers(y, 256, 0.5).fourth, 1e-3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(cost(y, input.words.data(), 256),
                                     kernels.disagreement(y, 256, packed.data()),
                                     1e-4);
    });
}
