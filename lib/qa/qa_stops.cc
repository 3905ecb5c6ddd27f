// SPDX-License-Identifier: GPL-3.0-or-later

// When a search ends. Each test fails without the rule that it names.

#include "qa.h"

#include "decoder/conditioner.h"

#include <algorithm>
#include <cmath>

using namespace qa;

QA_TEST(words_that_tie_are_not_taken_for_repeats)
{
    frames input(code(3, 7), 1000, 2);
    for (float& y : input.soft)
        y = std::copysign(1.0F, y);
    // The float engine compares whole words.
    const std::string text = "acceptance_level=0 repetitions=3 engine=";
    CPPUNIT_ASSERT_DOUBLES_EQUAL(1,
                                 outcome(input, options(text + "simd")).mean_passes /
                                     outcome(input, options(text + "volk")).mean_passes,
                                 0.08);
}

QA_TEST(the_acceptance_level_rises_with_the_snr)
{
    // A level this low lets many wrong words through, unless it has risen.
    const frames input(code(3, 7), 30000, 3.5);
    CPPUNIT_ASSERT_LESS(
        std::size_t{ 40 },
        outcome(input, options("acceptance_level=1"), input.noise).errors);
}

QA_TEST(a_guessed_noise_level_asks_for_more_evidence)
{
    const frames input(code(3, 7), 20000, 2.5);
    const decoder_options low = options("acceptance_level=3");
    CPPUNIT_ASSERT_LESS(0.85 * outcome(input, low, input.noise).errors,
                        1.0 * outcome(input, low).errors);
}

QA_TEST(a_word_that_costs_more_than_the_llrs_explain_is_searched_further)
{
    // An FSK receiver clips its values, and a click turns one into a sure error.
    for (const code& code : { checked_code(160, 320), sized_code(160, 320) }) {
        frames input(code, 100000, 7.7);
        std::mt19937_64 random(1);
        for (float& y : input.soft)
            y = std::clamp(random() % 50 == 0 ? -y : y, -0.8F, 0.8F);
        CPPUNIT_ASSERT_LESS(std::size_t{ 4 }, outcome(input, {}).errors);
    }
}

QA_TEST(a_word_that_the_distance_proves_is_accepted_at_once)
{
    const frames input(code(3, 7), 100, 10);
    CPPUNIT_ASSERT_LESS(1.1,
                        outcome(input, options("acceptance_level=10000")).mean_passes);
}

QA_TEST(a_thorough_search_of_a_long_code_ends_soon_after_it_finds_the_word)
{
    const frames input(code(4, 9), 1500, 1.85);
    const outcome ours(input, options("preset=thorough"), input.noise);
    CPPUNIT_ASSERT(ours.errors <= 1 && outcome(input, {}, input.noise).errors >= 8);
    CPPUNIT_ASSERT_LESS(400.0, ours.mean_passes);
}

QA_TEST(late_passes_give_what_they_would_one_by_one)
{
    const frames input(code(4, 9), 130, -1); // In a full group, no pass is passed over.
    const decoder_options many = options("permutations=1100");
    CPPUNIT_ASSERT(outcome(input, many, {}, 1) == outcome(input, many));
}

QA_TEST(gaussian_frames_of_a_high_rate_need_no_ranking)
{
    const frames input(code(6, 8), 100, 7);
    conditioner conditioner(code_shape::folded(input.code), dispatch_kernels());
    std::vector<int8_t> steps(conditioner.steps_size());
    int ranked = 0;
    for (std::size_t i = 0; i < input.count; ++i) {
        clean_frame frame{};
        conditioner.clean(
            input.frame(i), conditioner.measure(input.frame(i)), steps.data(), frame);
        ranked += frame.samples != input.frame(i);
    }
    CPPUNIT_ASSERT_LESS(5, ranked);
}

QA_TEST(the_discount_on_late_passes_has_a_floor_and_spares_short_sized_codes)
{
    const auto costs_errors = [](const frames& input, float factor, auto change) {
        CPPUNIT_ASSERT_GREATER(factor * errors_with(input, [](decoder_tuning&) {}),
                               1.0F * errors_with(input, change));
    };
    costs_errors(frames(code(4, 9), 3000, 1.8), 1.2F, [](decoder_tuning& tuning) {
        tuning.undiscounted_nats = -100;
    });
    costs_errors(frames(sized_code(60, 140), 100000, 2.2),
                 1.05F,
                 [](decoder_tuning& tuning) { tuning.discount_exponent = 0.5F; });
}

QA_TEST(a_much_punctured_code_gets_less_dither)
{
    const frames input(checked_code(113, 330), 4000, 1.2);
    CPPUNIT_ASSERT_GREATER(
        1.2 * errors_with(input, [](decoder_tuning&) {}),
        1.0 * errors_with(input, [](decoder_tuning& tuning) { tuning.dither /= 0.35F; }));
}

QA_TEST(each_special_effort_of_the_default_preset_saves_errors)
{
    // Each text is what the code would get without its own rule.
    for (const auto& [name, text, count, ebn0_db] :
         { std::tuple("sized,128,256", "acceptance_level=6.5", 100000, 2.5),
           { "sized,128,256", "repetitions=8", 100000, 2.5 },
           { "checked,512,2048", "permutations=2048", 1000, 0.3 } }) {
        const frames input(parse_code(name), count, ebn0_db);
        const double ours = outcome(input, {}, input.noise).errors,
                     plain = outcome(input, options(text), input.noise).errors;
        CPPUNIT_ASSERT_MESSAGE(name + (' ' + std::to_string(plain / ours)),
                               plain > 1.03 * ours);
    }
}
