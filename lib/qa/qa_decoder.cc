// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include <algorithm>
#include <cmath>
#include <cstring>

using namespace qa;

QA_TEST(every_code_survives_a_round_trip_with_both_engines)
{
    for (const bool systematic : { false, true })
        for (const code& code : all_codes(code::max_m, systematic))
            for (const std::string engine : { "engine=simd", "engine=volk" }) {
                const frames input(code, 2, 40);
                const outcome ours(
                    input, options(engine + " permutations=3 threshold_probability=0"));
                CPPUNIT_ASSERT_MESSAGE(code.name() + engine,
                                       ours.messages == input.messages &&
                                           ours.words == input.words);
                CPPUNIT_ASSERT(ours.results[1].ok);
            }
}

QA_TEST(outputs_agree_with_each_other_on_noise)
{
    for (const code& code : all_codes(9)) {
        const frames input(code, 3, -10);
        const outcome ours(input, options("permutations=40"));
        CPPUNIT_ASSERT_MESSAGE(code.name(), code.encode(ours.messages) == ours.words);
        const double expected = cost(input.frame(2), &ours.words[2 * code.n()], code.n());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(-expected, ours.results[2].metric, 1e-5 * expected);
    }
}

QA_TEST(results_depend_on_neither_chunks_nor_instruction_set)
{
    for (const code& code : { code(1, 3),
                              code(2, 4),
                              code(2, 5),
                              code(3, 7),
                              code(3, 8),
                              code(4, 10),
                              code(1, 8),
                              code(2, 10),
                              standard_code("nr") })
        for (const char* text :
             { "", "group=layers permutations=20", "engine=volk permutations=20" }) {
            const frames input(code, code.n() > 256 ? 9 : 90, 1.5);
            const outcome expected(input, options(text), input.noise);
            for_each_instruction_set([&] {
                for (const std::size_t chunk : { 1, 7, 90 })
                    CPPUNIT_ASSERT_MESSAGE(
                        code.name() + text + instruction_set(),
                        outcome(input, options(text), input.noise, chunk) == expected);
            });
        }
}

QA_TEST(any_gain_decodes_alike)
{
    const frames input(code(3, 7), 300, 3);
    for (const std::string engine : { "engine=simd", "engine=volk" }) {
        const outcome expected(input, options(engine));
        for (const float gain : { 1e-41F, 1e-20F, 0.37F, 1e12F, 3e37F }) {
            frames scaled = input;
            for (float& y : scaled.soft)
                y *= gain;
            CPPUNIT_ASSERT(outcome(scaled, options(engine)).messages ==
                           expected.messages);
        }
    }
}

QA_TEST(nan_is_an_erasure)
{
    frames zeros(code(3, 7), 200, 5), nans = zeros;
    for (std::size_t i = 0; i < zeros.soft.size(); i += 9) {
        zeros.soft[i] = 0;
        nans.soft[i] = NAN;
    }
    const outcome ours(nans, {}), expected(zeros, {});
    CPPUNIT_ASSERT(ours.messages == expected.messages);
    CPPUNIT_ASSERT_EQUAL(expected.results[0].metric, ours.results[0].metric);
}

QA_TEST(an_infinity_outweighs_all_finite_samples)
{
    for (const code& code : { code(1, 5), code(3, 8), standard_code("nr") }) {
        frames input(code, 20, 10);
        for (std::size_t i = 3; i < input.soft.size(); i += code.n())
            input.soft[i] = input.words[i] != 0 ? -INFINITY : INFINITY;
        const outcome ours(input, {});
        for (std::size_t i = 3; i < input.soft.size(); i += code.n())
            CPPUNIT_ASSERT(ours.words[i] != input.words[i]);
    }
}

QA_TEST(a_frame_of_erasures_is_not_ok)
{
    for (const code& code : { code(0, 1), code(3, 8), standard_code("tetra") })
        for (const float nothing : { 0.0F, NAN }) {
            frames input(code, 1, 0);
            std::fill(input.soft.begin(), input.soft.end(), nothing);
            const outcome ours(input, {}, input.noise);
            CPPUNIT_ASSERT(!ours.results[0].ok && ours.results[0].metric == 0);
        }
}

QA_TEST(any_bit_pattern_gives_a_codeword)
{
    std::mt19937_64 random(1);
    const float special[] = { NAN, INFINITY, -INFINITY, 0, 3.4e38F, -3.4e38F, 1e-45F };
    for (const code& code :
         { code(1, 2), code(2, 6), code(3, 8), standard_code("nr", 5, 21) })
        for (const std::string engine : { "engine=simd", "engine=volk" })
            for (const noise_level noise :
                 { noise_level{}, { 1e-45F, 3e38F }, { 3e38F, 1e-45F, 3e38F } }) {
                frames input(code, 64, 0);
                for (std::size_t i = 0; i < input.soft.size(); ++i) {
                    const auto pattern = static_cast<uint32_t>(random());
                    std::memcpy(&input.soft[i], &pattern, 4);
                    if (random() % 64 <= i / code.n())
                        input.soft[i] =
                            special[i / code.n() % 2 != 0 ? random() % 7
                                                          : i / code.n() / 2 % 7];
                }
                const outcome ours(input, options(engine + " permutations=20"), noise);
                CPPUNIT_ASSERT(code.encode(ours.messages) == ours.words);
                for (const frame_result& result : ours.results)
                    CPPUNIT_ASSERT(result.metric <= 0 && result.permutations <= 20);
            }
}

QA_TEST(a_number_is_printed_as_briefly_as_it_was_given_in_any_locale)
{
    struct decimal_comma : std::numpunct<char> {
        char do_decimal_point() const override { return ','; }
    };
    const std::vector<std::string> given = { "0",
                                             "0.5",
                                             "0.001",
                                             "5e-04",
                                             "10000",
                                             "1.5e-12",
                                             "1e+05",
                                             "0.00025",
                                             "-12.5",
                                             "inf",
                                             "0.30000000000000004" };
    std::vector<std::string> printed;
    const std::locale before = std::locale::global({ std::locale(), new decimal_comma });
    for (const std::string& text : given)
        for (const auto& [name, value] : options("acceptance_level=" + text).items())
            if (name == "acceptance_level")
                printed.push_back(value);
    std::locale::global(before);
    CPPUNIT_ASSERT(printed == given);
    for (const std::string text : { "0,5", "1x", "1e", "." })
        assert_refused("must be a number",
                       [&] { return options("acceptance_level=" + text); });
}

QA_TEST(bad_options_are_refused_with_the_valid_range)
{
    const auto refused = [](const char* words, const char* text) {
        assert_refused(words, [&] { return decoder(code(3, 8), options(text)); });
    };
    refused("between 1 and 262144", "permutations=0");
    refused("between 1 and 262144", "permutations=262145");
    refused("between 0 and 262144", "repetitions=-1");
    refused("between 1e-12 and 0.5", "threshold_probability=1");
    refused("between 1e-12 and 0.5", "threshold_probability=nan");
    refused("between 1 and 256", "threads=257");
    refused(R"("volk" or "simd")", "engine=gpu");
    refused(R"("default", "paper" or "thorough")", "preset=best");
    refused("between 0 and 1", "max_error_probability=2");
    refused("between 0 and 1", "max_error_probability=nan");
    refused("choose from preset", "list=4");
    refused("k between 1 and 16", "allowed_messages=1");
    assert_refused("noise_variance",
                   [] { return outcome(frames(code(1, 3), 1, 0), {}, { -1 }); });
}
