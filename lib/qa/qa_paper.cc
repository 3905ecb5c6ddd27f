// SPDX-License-Identifier: GPL-3.0-or-later

// The paper's decoder and both engines against the scalar oracle.

#include "oracle.h"

#include <algorithm>
#include <cmath>

using namespace qa;

namespace {

struct agreement {
    std::size_t words = 0;
    std::size_t passes = 0;
    double operations = 0; //!< Ours over the oracle's.
};

agreement compare(const frames& input, const std::string& text)
{
    const decoder decoder(input.code, options(text));
    const double threshold_cost = decoder.options().preset == preset_type::paper
                                      ? -decoder.threshold(input.noise)
                                      : infinity;
    const outcome ours(input, decoder.options(), input.noise);
    agreement result;
    double our_operations = 0, its_operations = 0;
    for (std::size_t i = 0; i < input.count; ++i) {
        const scalar_result its =
            scalar_decode(input.code, decoder.options(), input.frame(i), threshold_cost);
        result.words +=
            std::equal(its.word.begin(), its.word.end(), &ours.words[i * input.code.n()]);
        result.passes += its.passes == ours.results[i].permutations;
        our_operations += ours.results[i].operations;
        its_operations += its.operations;
    }
    result.operations = our_operations / its_operations;
    return result;
}

} // namespace

QA_TEST(theorem_1_the_frozen_bits_cost_what_the_codeword_does)
{
    for (const code& code : all_codes(8))
        for (const double ebn0_db : { -5, 2 }) {
            const frames input(code, 4, ebn0_db);
            const outcome ours(input, options("preset=paper permutations=1"));
            for (std::size_t i = 0; i < input.count; ++i) {
                std::vector<double> y(code.n());
                std::transform(input.frame(i),
                               input.frame(i) + code.n(),
                               y.begin(),
                               std::negate<>());
                scalar_pass pass;
                const bits word = pass.run(code.r(), code.m(), y);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    pass.cost, cost(input.frame(i), word.data(), code.n()), 1e-9);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    pass.cost, -ours.results[i].metric, 1e-5 * pass.cost + 1e-9);
            }
        }
}

QA_TEST(volk_engine_follows_the_oracle_with_every_mix_of_stops)
{
    const frames input(code(3, 7), 60, 1.5);
    for (const char* bound : { "true", "false" })
        for (const char* probability : { "0", "0.2" })
            for (const char* repetitions : { "0", "3" }) {
                const agreement same = compare(
                    input,
                    std::string("preset=paper permutations=40 branch_and_bound=") +
                        bound + " threshold_probability=" + probability +
                        " repetitions=" + repetitions);
                CPPUNIT_ASSERT_EQUAL(input.count, same.words);
                CPPUNIT_ASSERT_EQUAL(input.count, same.passes);
                CPPUNIT_ASSERT_DOUBLES_EQUAL(1, same.operations, 1e-3);
            }
}

QA_TEST(volk_engine_follows_the_oracle_on_every_code_and_with_fast_nodes)
{
    for (const code& code : all_codes(7))
        for (const char* nodes : { "false", "true" }) {
            const frames input(code, 10, 1);
            const agreement same =
                compare(input,
                        std::string("engine=volk permutations=5 repetitions=0 "
                                    "branch_and_bound=false fast_nodes=") +
                            nodes);
            CPPUNIT_ASSERT_EQUAL_MESSAGE(code.name(), input.count, same.words);
        }
}

QA_TEST(simd_engine_follows_the_oracle_but_for_rounding)
{
    const frames input(code(3, 7), 100, 2.5);
    for_each_instruction_set([&] {
        for (const char* text :
             { "preset=paper engine=simd permutations=40 threshold_probability=0.2",
               "permutations=40 acceptance_level=0" }) {
            const agreement same = compare(input, text);
            CPPUNIT_ASSERT_GREATEREQUAL(std::size_t{ 97 }, same.words);
            CPPUNIT_ASSERT_GREATEREQUAL(std::size_t{ 75 }, same.passes);
        }
    });
}

QA_TEST(without_stops_a_frame_takes_l_n_log_n_operations)
{
    const outcome ours(frames(code(3, 8), 2, 0),
                       options("preset=paper branch_and_bound=false repetitions=0"));
    CPPUNIT_ASSERT_EQUAL(uint64_t{ 256 } * 256 * 8, ours.results[1].operations);
    CPPUNIT_ASSERT_EQUAL(256U, ours.results[1].permutations);
}

QA_TEST(branch_and_bound_never_changes_the_result)
{
    const frames input(code(3, 7), 400, 1);
    const outcome with(input, options("preset=paper"), input.noise);
    const outcome without(
        input, options("preset=paper branch_and_bound=false"), input.noise);
    CPPUNIT_ASSERT(with.words == without.words);
    CPPUNIT_ASSERT_EQUAL(without.mean_passes, with.mean_passes);
}

QA_TEST(when_every_pass_is_cut_only_the_default_preset_keeps_its_word)
{
    const frames input(code(3, 7), 1, 4);
    const noise_level far_too_low{ input.noise.noise_variance / 100 };
    for (const std::string engine : { "engine=volk", "engine=simd" }) {
        const outcome paper(input, options("preset=paper " + engine), far_too_low);
        CPPUNIT_ASSERT(!paper.results[0].ok && paper.words == bits(128));
        const outcome standard(input, options(engine), far_too_low);
        CPPUNIT_ASSERT(standard.results[0].ok && standard.words == input.words);
    }
}
