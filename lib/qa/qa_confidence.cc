// SPDX-License-Identifier: GPL-3.0-or-later

#include "oracle.h"

#include "codes/tree_code.h"

#include <algorithm>
#include <cmath>

using namespace qa;

namespace {

struct honesty {
    honesty(const frames& input, const std::string& text)
    {
        const outcome ours(
            input, options(text + " max_error_probability=0.1"), input.noise);
        for (std::size_t i = 0; i < input.count; ++i) {
            const bool right = input.is_message(i, ours.messages);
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

//! The exact chance that each decoded word was not the one sent, added up.
double exact_errors(const frames& input, const outcome& ours)
{
    const auto words = all_codewords(input.code);
    const std::size_t n = input.code.n();
    double sum = 0;
    for (std::size_t i = 0; i < input.count; ++i) {
        const double own = cost(input.frame(i), &ours.words[i * n], n);
        double all = 0;
        for (const bits& word : words)
            all += std::exp((own - cost(input.frame(i), word.data(), n)) * 2 /
                            input.noise.noise_variance);
        sum += 1 - 1 / all;
    }
    return sum;
}

//! Frames at any SNR, with erasures at random, a run that is erased or faded, or fading.
frames rough_frames(const code& code, std::size_t count, std::mt19937_64& random)
{
    std::uniform_real_distribution<float> uniform(1e-9, 1);
    const std::size_t n = code.n(), run = 1 + random() % (n / 2),
                      start = random() % 2 == 0 ? n - run : random() % (n - run);
    const float share = uniform(random) * (1.1F - code.rate()),
                gain = random() % 2 == 0 ? 0 : uniform(random) / 2;
    const std::function<float(std::size_t)> gains[] = {
        [&](std::size_t) { return uniform(random) < share ? 0.0F : 1.0F; },
        [&](std::size_t i) { return i % n - start < run ? gain : 1; },
        [&](std::size_t) { return std::sqrt(-std::log(uniform(random))); },
    };
    const double ebn0_db = 16 * uniform(random) - 4;
    return frames(code, count, ebn0_db, random()).faded(gains[random() % 3]);
}

//! A codeword of the mother's least weight. Those are the affine images of its lightest
//! rows.
bits lightest_word(const code& code)
{
    const tree_code& tree = *code_model::of(code).tree();
    const mother_code& mother = tree.mother();
    std::mt19937_64 random(1);
    for (bits message(code.k());;) {
        const std::size_t row = random() % mother.n();
        if (!mother.keeps(row) ||
            std::size_t{ 1 } << __builtin_popcount(row) != mother.d())
            continue;
        std::vector<std::size_t> ones{ random() % mother.n() };
        for (std::size_t bit = 1; bit < mother.n(); bit *= 2) {
            const std::size_t step = bit | (random() & -2 * bit & (mother.n() - 1));
            for (std::size_t i = 0, count = (row & bit) != 0 ? ones.size() : 0; i < count;
                 ++i)
                ones.push_back(ones[i] ^ step);
        }
        bits by_position(mother.n());
        for (const std::size_t position : ones)
            by_position[position] = 1;
        for (std::size_t i = 0; i < code.k(); ++i)
            message[i] = by_position[tree.layout().positions[i]];
        bits word = code.encode(message);
        const std::size_t weight =
            std::count(word.begin(), word.begin() + tree.layout().sent, 1);
        if (weight > 0 && weight <= mother.d())
            return word;
    }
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
                   { "4,9", "", 1.75 },
                   { "nr,11", "", 3 },
                   { "sized,64,216", "", 1.4 },
                   { "checked,64,128", "", 2 } };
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
        const frames noise = frames(code, 300, 2).noise_alone();
        for (const noise_level& level : { working, noise_level(), noise_level{ 0.01F } })
            CPPUNIT_ASSERT_MESSAGE(code.name(), outcome(noise, limited, level).ok <= 15);

        const frames clean(code, 50, 20);
        for (const noise_level& level : { clean.noise, noise_level() })
            for (const frame_result& result : outcome(clean, limited, level).results)
                CPPUNIT_ASSERT_MESSAGE(code.name(), result.error_probability < 1e-4);
    }
}

QA_TEST(words_that_tie_are_never_sure)
{
    // Two codewords of RM(3,8) differ in its last 32 values alone.
    const frames clean(code(3, 8), 200, 12);
    for (const float gain : { 0.0F, 0.03F })
        for (const char* engine : { "engine=simd", "engine=volk" })
            for (const noise_level& level : { clean.noise, noise_level() }) {
                const outcome ours(
                    clean.faded([&](std::size_t i) { return i % 256 < 224 ? 1 : gain; }),
                    options(engine),
                    level);
                CPPUNIT_ASSERT(ours.errors > 40 && ours.stated > 0.8 * ours.errors);
                for (const frame_result& result : ours.results)
                    CPPUNIT_ASSERT_GREATER(1e-3F, result.error_probability);
            }
}

QA_TEST(erasures_that_cover_a_word_of_a_checked_code_leave_a_toss_of_a_coin)
{
    for (const code& code :
         { checked_code(800, 1600), checked_code(128, 256), sized_code(200, 240) }) {
        const bits light = lightest_word(code);
        for (const double ebn0_db : { 7, 12, 30 }) {
            const frames input = frames(code, 100, ebn0_db).faded([&](std::size_t i) {
                return light[i % code.n()] != 0 ? 0.0F : 1.0F;
            });
            for (const noise_level& level : { input.noise, noise_level() }) {
                const outcome ours(input, {}, level);
                CPPUNIT_ASSERT(ours.errors > 30 && ours.stated > 0.8 * ours.errors);
                for (const frame_result& result : ours.results)
                    CPPUNIT_ASSERT_GREATER(1e-3F, result.error_probability);
            }
        }
    }
}

QA_TEST(a_weak_signal_at_its_true_level_is_not_sure_and_wrong)
{
    for (const auto& [name, ebn0_db] : { std::pair("checked,128,256", -1.0),
                                         { "checked,96,224", -1.4 },
                                         { "checked,168,240", 1.0 },
                                         { "sized,200,240", 3.0 },
                                         { "5,8", 0.3 },
                                         { "2,8", -20.0 } }) {
        const frames input(parse_code(name), 4000, ebn0_db);
        const outcome ours(input, options("permutations=1024"), input.noise);
        for (const double p : { 0.1, 0.01, 0.001 }) {
            double excess = 0;
            for (std::size_t i = 0; i < input.count; ++i)
                if (ours.results[i].error_probability < p)
                    excess +=
                        static_cast<int>(!input.is_message(i, ours.messages)) - 3 * p;
            CPPUNIT_ASSERT_MESSAGE(name, excess <= 2);
        }
    }
}

QA_TEST(too_few_values_for_the_message_are_never_ok)
{
    for (const code& code : { sized_code(128, 256), checked_code(128, 256) }) {
        const frames input = frames(code, 50, 17).faded([](std::size_t i) {
            return i % 5 < 2 ? 1.0F : 0.0F;
        });
        CPPUNIT_ASSERT_EQUAL(
            std::size_t{ 0 },
            outcome(input, options("max_error_probability=0.5"), input.noise).ok);
    }
}

QA_TEST(stated_errors_cover_half_of_those_made_on_any_channel)
{
    std::mt19937_64 random(1);
    int judged = 0;
    for (int trial = 0; trial < 400; ++trial) {
        const frames input = rough_frames(random_code(random, 256, 8), 200, random);
        const bool blind = random() % 3 == 0, floats = random() % 8 == 0;
        const outcome ours(
            input,
            options(floats ? "engine=volk permutations=16" : "permutations=128"),
            blind ? noise_level() : input.noise);
        judged += ours.errors >= 30;
        CPPUNIT_ASSERT_MESSAGE(input.code.name() + " in trial " + std::to_string(trial) +
                                   ": " + std::to_string(ours.stated) + " of " +
                                   std::to_string(ours.errors),
                               ours.errors < 30 || ours.stated >= 0.5 * ours.errors);
    }
    CPPUNIT_ASSERT_GREATER(150, judged);
}

QA_TEST(stated_errors_are_near_the_exact_posterior_of_a_short_code)
{
    std::mt19937_64 random(2);
    int judged = 0;
    for (int trial = 0; trial < 150; ++trial) {
        const frames input = rough_frames(random_code(random, 9, 6), 100, random);
        const outcome ours(input, {}, input.noise);
        const double exact = exact_errors(input, ours);
        judged += exact > 2;
        CPPUNIT_ASSERT_MESSAGE(
            input.code.name() + " in trial " + std::to_string(trial) + ": " +
                std::to_string(ours.stated) + " for " + std::to_string(exact),
            ours.stated >= 0.5 * exact - 0.05 && ours.stated <= 2.5 * exact + 2);
    }
    CPPUNIT_ASSERT_GREATER(50, judged);
}
