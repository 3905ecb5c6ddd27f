// SPDX-License-Identifier: GPL-3.0-or-later

// A noise level that does not fit the frame, and frames of noise alone.

#include "qa.h"

#include <cmath>

using namespace qa;

QA_TEST(no_level_adds_many_errors_or_rejects_many_right_frames)
{
    for (const auto& [code, ebn0_db] : { std::pair(code(3, 8), 1.2),
                                         { code(4, 7), 3.3 },
                                         { code(7, 8), 7.0 },
                                         { code(1, 6), 3.0 },
                                         { checked_code(64, 128), 2.0 } }) {
        const frames input(code, 6000, ebn0_db);
        const outcome blind(input, {});
        const double errors = blind.errors;
        const float variance = input.noise.noise_variance;
        // In the third pair, signal and noise together are as strong as the stated noise.
        for (const noise_level& level :
             { noise_level{ variance / 10 },
               { variance * 10 },
               { variance / 100, 0.1F },
               { variance * 10, 3.16F },
               { variance + 1, std::sqrt(1 + 1 / variance) },
               { variance + 1, 10 },
               { (variance + 1) / 9, std::sqrt((variance + 1) * 8 / 9) },
               { variance + 1, 0.03F },
               { variance / 1.5F },
               { variance * 1.5F } }) {
            const outcome ours(input, {}, level);
            const std::string name = code.name() + ' ' +
                                     std::to_string(level.noise_variance) + ' ' +
                                     std::to_string(level.amplitude);
            CPPUNIT_ASSERT_MESSAGE(name, errors >= 15 && ours.errors <= 1.25 * errors);
            CPPUNIT_ASSERT_MESSAGE(name, ours.right_and_ok >= 0.95 * blind.right_and_ok);
        }
    }
}

QA_TEST(a_level_that_is_set_aside_does_not_spoil_the_error_probability)
{
    const frames input(code(3, 8), 1000, 3);
    for (const float gain : { 0.1F, 10.0F })
        CPPUNIT_ASSERT_LESS(2.0, outcome(input.scaled(gain), {}, input.noise).stated);
}

QA_TEST(noise_alone_is_not_ok_at_a_level)
{
    for (const auto& [code, ebn0_db] : { std::pair(code(3, 7), 3.0),
                                         { code(3, 8), 2.0 },
                                         { code(5, 8), 4.5 },
                                         { code(8, 8), 10.0 } }) {
        const frames noise = frames(code, 200, ebn0_db).noise_alone();
        CPPUNIT_ASSERT_MESSAGE(code.name(), outcome(noise, {}, noise.noise).ok <= 4);
        CPPUNIT_ASSERT_EQUAL(
            noise.count,
            outcome(noise, options("threshold_probability=0"), noise.noise).ok);
    }
}

QA_TEST(noise_is_cheap_where_its_shape_is_unlike_any_signal)
{
    const frames noise = frames(code(4, 8), 500, 3).noise_alone();
    CPPUNIT_ASSERT_LESS(outcome(noise, {}).mean_passes / 10,
                        outcome(noise, {}, noise.noise).mean_passes);
}

QA_TEST(the_paper_preset_keeps_its_threshold)
{
    const frames input(code(3, 7), 100, 3);
    CPPUNIT_ASSERT(outcome(input, options("preset=paper"), { 0.05F }).ok <= 2);
    CPPUNIT_ASSERT(outcome(input, {}, { 0.05F }).ok >= 98);
}
