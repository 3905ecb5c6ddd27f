// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include <algorithm>
#include <cmath>

using namespace qa;

namespace {

struct honesty {
    honesty(const frames& input, const std::string& text)
    {
        const outcome ours(
            input, options(text + " max_error_probability=0.1"), input.noise);
        const std::size_t k = input.code.k();
        for (std::size_t i = 0; i < input.count; ++i) {
            const bool right = std::equal(
                &ours.messages[i * k], &ours.messages[i * k] + k, &input.messages[i * k]);
            stated += ours.results[i].error_probability / ours.errors;
            rejected += !ours.results[i].ok / static_cast<double>(ours.errors);
            caught += (!right && !ours.results[i].ok) / static_cast<double>(ours.errors);
        }
    }

    // All over the count of the wrong frames.
    double stated = 0;
    double rejected = 0;
    double caught = 0;
};

double share_ok(const outcome& ours)
{
    return std::count_if(ours.results.begin(),
                         ours.results.end(),
                         [](const frame_result& result) { return result.ok; }) /
           static_cast<double>(ours.results.size());
}

} // namespace

QA_TEST(stated_errors_are_within_twice_those_made_and_a_limit_catches_most)
{
    const struct {
        const char *code, *options;
        double ebn0_db; // For a frame error rate near 1e-2.
    } points[] = { { "0,4", "", 4.3 },
                   { "1,5", "", 3 },
                   { "2,6", "", 2.4 },
                   { "3,7", "", 2.2 },
                   { "3,7", "engine=volk", 2.2 },
                   { "2,6", "preset=paper", 2.4 },
                   { "3,7", "permutations=1", 3.6 },
                   { "3,8", "", 1.3 },
                   { "6,8", "", 5.8 },
                   { "4,9", "", 2 },
                   { "nr,11", "", 3 },
                   { "sized,64,216", "", 1.4 } };
    for (const auto& [name, text, ebn0_db] : points) {
        const honesty found(frames(parse_code(name), 20000, ebn0_db), text);
        CPPUNIT_ASSERT_MESSAGE(std::string(name) + text + ' ' +
                                   std::to_string(found.stated) + ' ' +
                                   std::to_string(found.caught),
                               found.stated > 0.5 && found.stated < 2 &&
                                   found.caught >= 0.7 && found.rejected <= 5);
    }
}

QA_TEST(a_likely_error_is_overstated_and_an_unlikely_one_is_not)
{
    // The posterior of a repetition code has a closed form.
    frames input(code(0, 3), 2, 0);
    std::fill_n(&input.soft[0], 8, 1.0F / 8);
    std::fill_n(&input.soft[8], 8, 1.0F / 4);
    const auto results = outcome(input, {}, { 0.8F }).results;
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        1.45, results[0].error_probability * (1 + std::exp(2.5)), 0.25);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        1.1, results[1].error_probability * (1 + std::exp(5)), 0.2);
}

QA_TEST(noise_alone_is_rejected_and_a_clean_frame_is_sure)
{
    const decoder_options limited = options("max_error_probability=0.1");
    for (const code& code : { code(3, 7),
                              code(3, 8),
                              code(4, 8),
                              sized_code(60, 140),
                              sized_code(240, 432) }) {
        const noise_level working = frames(code, 0, 2).noise;
        frames noise(code, 300, -60);
        for (float& y : noise.soft)
            y *= std::sqrt(working.noise_variance / noise.noise.noise_variance);
        for (const noise_level& level : { working, noise_level(), noise_level{ 0.01F } })
            CPPUNIT_ASSERT_MESSAGE(code.name(),
                                   share_ok(outcome(noise, limited, level)) <= 0.05);

        const frames clean(code, 50, 20);
        for (const noise_level& level : { clean.noise, noise_level() })
            for (const frame_result& result : outcome(clean, limited, level).results)
                CPPUNIT_ASSERT_MESSAGE(code.name(), result.error_probability < 1e-4);
    }
}
