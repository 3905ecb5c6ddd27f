// SPDX-License-Identifier: GPL-3.0-or-later

// Relations that must hold for any code, level and channel. Each test draws those at
// random. REEDMULLER_ROUNDS multiplies the number of draws, for a long run.

#include "qa.h"

#include "decoder/batch_decoder.h"

#include <gnuradio/reedmuller/noise_estimator.h>

#include <algorithm>
#include <cmath>

using namespace qa;

namespace {

std::string about(const code& code, double ebn0_db, int round)
{
    return code.name() + " at " + std::to_string(ebn0_db) + " dB in round " +
           std::to_string(round);
}

//! A count with this mean exceeds the result about once in 10,000 times.
double most_by_chance(double mean) { return mean + 3.7 * std::sqrt(mean) + 3; }

//! Checks that the wrong frames which state under p are at most 3 p of some frames: of
//! those that state so, or else of all.
void assert_promise(const frames& input,
                    const noise_level& level,
                    bool of_all,
                    const std::string& what)
{
    const outcome ours(input, options("permutations=256"), level);
    for (const double p : { 0.1, 0.01, 0.001 }) {
        double sure = 0, wrong = 0;
        for (std::size_t i = 0; i < input.count; ++i)
            if (ours.results[i].error_probability < p) {
                ++sure;
                wrong += static_cast<int>(!input.is_message(i, ours.messages));
            }
        CPPUNIT_ASSERT_MESSAGE(what + ": " + std::to_string(wrong) + " of " +
                                   std::to_string(sure) + " under " + std::to_string(p),
                               wrong <=
                                   most_by_chance(3 * p * (of_all ? input.count : sure)));
    }
}

//! Mostly where a code starts to fail, and sometimes far below.
double weak_ebn0_db(const code& code, std::mt19937_64& random)
{
    std::uniform_real_distribution<double> below(-1, 5);
    return working_ebn0_db(code) - below(random) * (random() % 8 == 0 ? 4 : 1);
}

} // namespace

QA_TEST(with_the_true_level_the_stated_probability_holds)
{
    std::mt19937_64 random(1);
    for (int round = 0; round < rounds(60); ++round) {
        const code code = random_code(random, 256, 8);
        const double ebn0_db = weak_ebn0_db(code, random);
        const frames input(code, 2000, ebn0_db, random());
        assert_promise(input, input.noise, false, about(code, ebn0_db, round));
    }
}

QA_TEST(with_any_other_level_few_frames_are_sure_and_wrong)
{
    std::mt19937_64 random(2);
    std::exponential_distribution<float> power;
    for (int round = 0; round < rounds(60); ++round) {
        const code code = random_code(random, 256, 8);
        const double ebn0_db = weak_ebn0_db(code, random);
        frames input(code, 2000, ebn0_db, random());
        if (random() % 3 == 0)
            input = frames(code, 2000, ebn0_db + 3, random()).faded([&](std::size_t) {
                return std::sqrt(power(random));
            });
        const noise_level levels[] = {
            {},
            { input.noise.noise_variance / 2 },
            { input.noise.noise_variance * 2 },
            noise_estimator().update(input.soft.data(), input.soft.size()),
        };
        assert_promise(input, levels[round % 4], true, about(code, ebn0_db, round));
    }
}

QA_TEST(a_stronger_signal_never_loses_more)
{
    std::mt19937_64 random(3);
    int judged = 0;
    for (int round = 0; round < rounds(20); ++round) {
        const code code = random_code(random, 256, 8);
        const uint64_t seed = random();
        const bool blind = random() % 2 == 0;
        std::size_t before = SIZE_MAX;
        for (const double more_db : { -4, -2, 0, 2, 5, 10, 30, 60 }) {
            const double ebn0_db = working_ebn0_db(code) + more_db;
            const frames input(code, 300, ebn0_db, seed);
            const std::size_t lost =
                input.count - outcome(input,
                                      options("permutations=256"),
                                      blind ? noise_level() : input.noise)
                                  .right_and_ok;
            // Near the worst and the best there is, chance may add a frame or two.
            CPPUNIT_ASSERT_MESSAGE(about(code, ebn0_db, round),
                                   lost <= 2 || lost - 2 <= before);
            judged += static_cast<int>(lost < before / 2 && before != SIZE_MAX);
            before = lost;
        }
    }
    CPPUNIT_ASSERT_GREATER(20, judged);
}

QA_TEST(neither_the_batch_nor_the_split_of_a_search_shows)
{
    std::mt19937_64 random(4);
    int resumed = 0;
    for (int round = 0; round < rounds(80); ++round) {
        const code code = random_code(random, 600, 10);
        const double ebn0_db = working_ebn0_db(code) - 1.5;
        const frames input(code, 1 + random() % 100, ebn0_db, random());
        const noise_level level = random() % 3 == 0 ? noise_level() : input.noise;
        const decoder_options chosen = options(
            random() % 8 == 0 ? "engine=volk permutations=40" : "permutations=400");
        const outcome whole(input, chosen, level);

        outcome split = whole;
        std::vector<paused_search> searches(input.count);
        batch_decoder decoder(code, chosen);
        batch all{ input.soft.data(),
                   input.count,
                   split.messages.data(),
                   &level,
                   0,
                   split.results.data(),
                   split.words.data(),
                   {},
                   searches.data() };
        const uint32_t first = 1 + random() % 30, second = first + random() % 200;
        for (const uint32_t passes : { first, second, UINT32_MAX }) {
            all.effort.most_passes = passes;
            const std::size_t chunk = 1 + random() % input.count;
            for (std::size_t at = 0; at < input.count; at += chunk)
                decoder.decode(all.slice(code, at, std::min(chunk, input.count - at)));
            for (const frame_result& result : split.results) {
                CPPUNIT_ASSERT_LESSEQUAL(passes, result.permutations);
                resumed +=
                    static_cast<int>(all.effort.resume && result.permutations > first);
            }
            all.effort.resume = true;
        }
        CPPUNIT_ASSERT_MESSAGE(about(code, ebn0_db, round), split == whole);
    }
    CPPUNIT_ASSERT_GREATER(500, resumed);
}
