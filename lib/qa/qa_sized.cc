// SPDX-License-Identifier: GPL-3.0-or-later

// Codes of any size, with a check and without.

#include "qa.h"

#include <algorithm>

using namespace qa;

namespace {

code random_size(std::mt19937_64& random)
{
    const int n = 1 + random() % (2 << random() % 12);
    const int k = 1 + random() % std::min(n, 1024);
    return random() % 2 == 0 ? sized_code(k, n) : checked_code(k, n);
}

} // namespace

QA_TEST(every_short_size_and_random_long_ones_make_the_round_trip)
{
    std::vector<code> codes;
    std::mt19937_64 random(1);
    for (int n = 1; n <= 40; ++n)
        for (int k = 1; k <= n; ++k)
            codes.push_back(sized_code(k, n));
    for (int i = 0; i < 300; ++i)
        codes.push_back(random_size(random));
    for (const code& code : codes)
        for (const std::string engine :
             { "engine=simd", "engine=volk permutations=16" }) {
            const frames input(code, 2, 50);
            const outcome ours(input, options(engine + " threshold_probability=0"));
            CPPUNIT_ASSERT_MESSAGE(code.name() + engine,
                                   ours.messages == input.messages &&
                                       ours.words == input.words && ours.results[0].ok);
            // So no two messages have one codeword.
            CPPUNIT_ASSERT(std::equal(
                &input.messages[0], &input.messages[code.k()], &input.words[0]));
        }
}

QA_TEST(noise_gives_codewords_whatever_the_batch_and_the_instruction_set)
{
    std::mt19937_64 random(2);
    for (int i = 0; i < 40; ++i) {
        const frames input(random_size(random), 70, -1);
        const decoder_options few = options("permutations=40 threshold_probability=0");
        const outcome expected(input, few, input.noise);
        CPPUNIT_ASSERT(input.code.encode(expected.messages) == expected.words);
        for_each_instruction_set([&] {
            CPPUNIT_ASSERT_MESSAGE(input.code.name(),
                                   outcome(input, few, input.noise, 3) == expected);
        });
    }
}

// Where 5G's uplink polar code, with a list of 8, loses 1e-3 of its frames: from the
// results of R. G. Maunder's polar-3gpp-matlab.
QA_TEST(it_is_ahead_of_the_polar_code_of_5g)
{
    const struct {
        int k, n;
        double polar_db, ahead_db;
    } points[] = { { 32, 54, 5.4, 0.7 },    { 48, 108, 3.83, 0.4 },
                   { 64, 216, 2.99, 0.7 },  { 128, 216, 3.49, 0.4 },
                   { 160, 432, 2.46, 0.2 }, { 256, 864, 1.92, 0 } };
    for (const auto& [k, n, polar_db, ahead_db] : points) {
        const frames input(sized_code(k, n), 20000, polar_db - ahead_db);
        CPPUNIT_ASSERT_MESSAGE(input.code.name(),
                               outcome(input, {}, input.noise).errors <= 20);
    }
}

QA_TEST(punctured_and_shortened_codes_are_near_maximum_likelihood)
{
    const struct {
        int k, n;
        double ebn0_db;
    } points[] = { { 64, 80, 5.6 }, { 150, 200, 3.8 }, { 25, 52, 3.6 }, { 42, 56, 4.5 },
                   { 13, 104, 3 },  { 7, 90, 3.5 },    { 89, 135, 3.5 } };
    for (const auto& [k, n, ebn0_db] : points) {
        const frames input(sized_code(k, n), 30000, ebn0_db);
        const outcome ours(input, {}, input.noise);
        CPPUNIT_ASSERT_MESSAGE(input.code.name() + ' ' + std::to_string(ours.errors) +
                                   ' ' + std::to_string(ours.ml_errors),
                               ours.ml_errors > 30 &&
                                   ours.errors <= 1.3 * ours.ml_errors &&
                                   ours.stated >= 0.5 * ours.errors);
    }
}

QA_TEST(a_code_with_near_words_is_searched_for_longer)
{
    const frames input(sized_code(128, 256), 10000, 2.1);
    const std::size_t with_all_passes =
        outcome(input, options("acceptance_level=0")).errors;
    CPPUNIT_ASSERT(with_all_passes > 50 &&
                   outcome(input, {}, input.noise).errors < 1.3 * with_all_passes);
}

QA_TEST(a_subcode_with_no_check_needs_more_repetitions)
{
    const frames input(sized_code(106, 134), 20000, 4);
    CPPUNIT_ASSERT_LESS(0.92 *
                            outcome(input, options("repetitions=8"), input.noise).errors,
                        1.0 * outcome(input, {}, input.noise).errors);
}
