// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include "codes/tree_code.h"

#include <algorithm>

using namespace qa;

namespace {

std::size_t check_bits_of(const code& code)
{
    return code_model::of(code).tree()->layout().check_bits;
}

} // namespace

// aff3ct/istc25_contest (89b0e53) declares a frame error rate of 1e-3 at these points.
QA_TEST(it_makes_no_more_errors_than_the_winner_of_the_istc_contest)
{
    const struct {
        int k, n;
        double ebn0_db;
    } points[] = { { 64, 80, 5.05 },   { 64, 128, 3.15 }, { 128, 160, 4.4 },
                   { 128, 256, 2.55 }, { 64, 256, 2.15 }, { 256, 320, 4.1 },
                   { 512, 640, 3.75 } };
    for (const auto& [k, n, ebn0_db] : points) {
        const frames input(checked_code(k, n), 20000, ebn0_db);
        CPPUNIT_ASSERT_MESSAGE(input.code.name(),
                               outcome(input, {}, input.noise).errors <= 20);
    }
}

QA_TEST(the_check_removes_the_floor_of_a_sized_code)
{
    const auto errors = [](const code& code) {
        const frames input(code, 60000, 5.35);
        return outcome(input, {}, input.noise).errors;
    };
    CPPUNIT_ASSERT(errors(sized_code(128, 160)) > 25 &&
                   errors(checked_code(128, 160)) < 4);
}

QA_TEST(a_word_that_fails_the_check_is_not_ok_in_either_engine)
{
    const frames input(checked_code(128, 256), 400, 1);
    CPPUNIT_ASSERT(check_bits_of(input.code) >= 6);
    for (const std::string engine : { "engine=simd", "engine=volk", "preset=paper" }) {
        // One pass is mostly wrong here, and the limit is off: only the check can tell.
        const outcome ours(input,
                           options(engine + " permutations=1 max_error_probability=1"));
        CPPUNIT_ASSERT(ours.errors > 150 && ours.ok <= ours.right_and_ok + 8);
        CPPUNIT_ASSERT_EQUAL(input.count - ours.errors, ours.right_and_ok);
        CPPUNIT_ASSERT(input.code.encode(ours.messages) == ours.words);
    }
}

QA_TEST(both_engines_make_about_as_many_errors)
{
    const frames input(checked_code(128, 256), 1500, 1.5);
    const auto errors = [&](const std::string& engine) {
        return static_cast<double>(
            outcome(input, options(engine + " permutations=256"), input.noise).errors);
    };
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1, errors("engine=simd") / errors("engine=volk"), 0.2);
}

QA_TEST(noise_a_shifted_frame_and_inverted_signs_are_not_ok)
{
    for (const auto& [k, n, ebn0_db] :
         { std::tuple(64, 128, 3.0),
           { 128, 256, 2.5 },
           { 88, 256, 2.0 },
           { 20, 120, 3.2 },
           { 29, 200, 2.6 }, // Only the sign_check sees its inverse.

           { 256, 320, 4.0 } })
        for (const double more_db : { 0, 6 }) {
            const frames input(checked_code(k, n), 200, ebn0_db + more_db);
            frames shifted = input;
            std::rotate(
                shifted.soft.begin(), shifted.soft.begin() + 1, shifted.soft.end());
            for (const noise_level& level : { input.noise, noise_level() }) {
                const decoder_options brief = options("permutations=1024");
                CPPUNIT_ASSERT(outcome(input, brief, level).ok >= 197);
                for (const frames& wrong :
                     { input.noise_alone(), shifted, input.scaled(-1) })
                    CPPUNIT_ASSERT_MESSAGE(input.code.name(),
                                           outcome(wrong, brief, level).ok <= 4);
            }
        }
}

QA_TEST(the_limit_on_the_error_probability_is_a_half_unless_it_is_given)
{
    const auto limit = [](const code& code, const char* text) {
        return decoder(code, options(text)).options().max_error_probability;
    };
    CPPUNIT_ASSERT_EQUAL(0.5, limit(checked_code(8, 20), ""));
    CPPUNIT_ASSERT_EQUAL(1.0, limit(checked_code(8, 20), "max_error_probability=1"));
    CPPUNIT_ASSERT_EQUAL(1.0, limit(sized_code(8, 20), ""));
}

QA_TEST(dither_and_corrected_min_sum_each_save_errors)
{
    const frames input(checked_code(256, 512), 2500, 1.5);
    const double errors = errors_with(input, [](decoder_tuning&) {});
    CPPUNIT_ASSERT_GREATER(
        1.3 * errors,
        1.0 * errors_with(input, [](decoder_tuning& tuning) { tuning.dither = 0; }));
    const frames plain(code(4, 10), 400, 1.9);
    CPPUNIT_ASSERT_GREATER(1.3 * errors_with(plain, [](decoder_tuning&) {}),
                           1.0 * errors_with(plain, [](decoder_tuning& tuning) {
                               tuning.correction_nats = 0;
                           }));
}

QA_TEST(a_short_check_makes_the_decoder_wait_longer)
{
    const frames input(checked_code(246, 1360), 4000, 1);
    CPPUNIT_ASSERT_EQUAL(std::size_t{ 5 }, check_bits_of(input.code));
    const outcome brief(input, options("acceptance_level=5"), input.noise);
    CPPUNIT_ASSERT_GREATER(outcome(input, {}, input.noise).errors + 3, brief.errors);
}
