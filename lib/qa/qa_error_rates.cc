// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include <cmath>

using namespace qa;

// Scholl and Helmling (University of Kaiserslautern, 2015) give the ML error rates.
QA_TEST(default_decoder_is_near_published_maximum_likelihood)
{
    const struct {
        int r, m;
        double ebn0_db, ml_fer;
    } points[] = { { 3, 7, 1.5, 0.0559 }, { 3, 7, 2.5, 0.004031 }, { 4, 8, 2, 0.02488 } };
    for (const auto& [r, m, ebn0_db, ml_fer] : points) {
        const frames input(code(r, m), std::lround(200 / ml_fer), ebn0_db);
        for (const noise_level& noise : { input.noise, noise_level() }) {
            const outcome ours(input, {}, noise);
            CPPUNIT_ASSERT_GREATER(std::size_t{ 140 }, ours.errors);
            CPPUNIT_ASSERT_LESS(std::size_t{ 300 }, ours.errors);
        }
    }
}

QA_TEST(default_decoder_is_near_the_ml_lower_bound_for_every_short_code)
{
    for (const code& code : all_codes(8)) {
        const double rate = static_cast<double>(code.k()) / code.n();
        const frames input(code, 2000, 4.5 * std::pow(rate, 2));
        const outcome ours(input, {}, input.noise);
        CPPUNIT_ASSERT_MESSAGE(
            code.name(), ours.ml_errors >= 20 && ours.errors <= 1.5 * ours.ml_errors);
    }
}

QA_TEST(fixed_point_loses_little_to_float_on_rough_channels)
{
    const std::function<float(float, float, float)> channels[] = {
        [](float sent, float noise, float) { return sent + noise; },
        [](float sent, float noise, float u) {
            return -std::log(u) * sent + std::sqrt(-std::log(u)) * noise;
        },
        [](float sent, float noise, float u) {
            return u < 0.1 ? 0 : sent + 0.9F * noise;
        },
        [](float sent, float noise, float u) {
            return u < 0.02 ? 1e6F * sent : sent + 1.1F * noise;
        },
    };
    for (const auto& [code, ebn0_db] :
         { std::pair(code(3, 7), 1.5), { code(2, 9), -0.5 }, { code(8, 10), 5.5 } })
        for (const auto& channel : channels) {
            frames input(code, 600, ebn0_db);
            std::mt19937_64 random(1);
            std::uniform_real_distribution<float> uniform(1e-9, 1);
            for (std::size_t i = 0; i < input.soft.size(); ++i) {
                const float sent = 2 * input.words[i] - 1;
                input.soft[i] = channel(sent, input.soft[i] - sent, uniform(random));
            }
            const std::size_t floats =
                outcome(input, options("engine=volk permutations=32")).errors;
            const std::size_t integers =
                outcome(input, options("permutations=32")).errors;
            CPPUNIT_ASSERT_MESSAGE(code.name() + ' ' + std::to_string(integers) + ' ' +
                                       std::to_string(floats),
                                   floats >= 15 && integers <= 1.1 * floats);
        }
}

QA_TEST(deep_fades_at_high_snr_are_not_rounded_away)
{
    for (const auto& [code, deviation] : { std::pair(code(7, 10), 0.18F),
                                           { code(6, 8), 0.16F },
                                           { code(7, 8), 0.04F },
                                           { code(8, 8), 0.01F } }) {
        frames input(code, 3000, 0);
        std::mt19937_64 random(1);
        std::exponential_distribution<float> fade;
        std::normal_distribution<float> noise(0, deviation);
        for (std::size_t i = 0; i < input.soft.size(); ++i) {
            const float power = fade(random);
            input.soft[i] =
                power * (2 * input.words[i] - 1) + std::sqrt(power) * noise(random);
        }
        const std::size_t floats = outcome(input, options("engine=volk")).errors;
        CPPUNIT_ASSERT_MESSAGE(code.name(),
                               floats > 0 && outcome(input, {}).errors <= 1.1 * floats);
    }
}

QA_TEST(the_strong_samples_of_a_tiny_frame_are_not_clipped_to_a_tie)
{
    frames input(code(0, 2), 1, 0);
    input.soft = { 0.01F, -0.02F, 1.2F, -0.9F };
    CPPUNIT_ASSERT_EQUAL(1, int{ outcome(input, {}).messages[0] });
}

QA_TEST(the_noise_variance_saves_passes)
{
    const frames input(code(3, 7), 20000, 3);
    const double with = outcome(input, {}, input.noise).mean_passes;
    CPPUNIT_ASSERT_LESSEQUAL(3.0, with);
    CPPUNIT_ASSERT_GREATER(1.2 * with, outcome(input, {}).mean_passes);
}

QA_TEST(a_wrong_noise_level_costs_few_errors)
{
    const frames input(code(3, 7), 30000, 2.5);
    const std::size_t right = outcome(input, {}, input.noise).errors;
    const float variance = input.noise.noise_variance;
    for (const noise_level wrong : { noise_level{ variance, 3.16F },
                                     { variance / 10 },
                                     { variance / 1.5F },
                                     { variance * 2 },
                                     { variance * 10 } })
        CPPUNIT_ASSERT_LESSEQUAL(1.25 * right,
                                 static_cast<double>(outcome(input, {}, wrong).errors));
}

QA_TEST(hard_decisions_are_not_taken_for_repeats)
{
    frames input(code(3, 7), 3000, 3.5);
    for (float& y : input.soft)
        y = std::copysign(1.0F, y);
    const std::size_t all_passes = outcome(input, options("repetitions=0")).errors;
    CPPUNIT_ASSERT(all_passes > 50 && outcome(input, {}).errors <= 1.1 * all_passes);
}
