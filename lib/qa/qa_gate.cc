// SPDX-License-Identifier: GPL-3.0-or-later

// The signal gate, behind a noise estimator that works as that of a flowgraph does.

#include "qa.h"

#include "decoder/signal_gate.h"

#include <gnuradio/reedmuller/noise_estimator.h>

#include <algorithm>
#include <cmath>
#include <numeric>

using namespace qa;

namespace {

frames joined(frames first, const frames& second)
{
    first.count += second.count;
    first.soft.insert(first.soft.end(), second.soft.begin(), second.soft.end());
    first.messages.insert(
        first.messages.end(), second.messages.begin(), second.messages.end());
    return first;
}

//! As an AGC leaves them.
frames levelled(const frames& input)
{
    const double energy =
        std::inner_product(input.soft.begin(), input.soft.end(), input.soft.begin(), 0.0);
    return input.scaled(std::sqrt(input.soft.size() / energy));
}

struct gated {
    //! Counts from the frame `first` on.
    explicit gated(const frames& input, std::size_t first = 0, std::size_t chunk = 1000)
        : messages(input.messages.size()), results(input.count)
    {
        const std::size_t n = input.code.n(), interval = 4096 / n;
        noise_estimator estimator;
        std::vector<noise_level> levels(interval);
        for (std::size_t at = 0; at + interval < input.count; at += interval)
            levels.insert(
                levels.end(), interval, estimator.update(input.frame(at), interval * n));

        batch_decoder decoder(input.code, {});
        signal_gate gate(decoder);
        const batch all{
            input.soft.data(), input.count, messages.data(), levels.data(), 1,
            results.data(),    nullptr
        };
        for (std::size_t at = 0; at < input.count; at += chunk)
            gate.decode(all.slice(input.code, at, std::min(chunk, input.count - at)));
        for (std::size_t i = first; i < input.count; ++i) {
            errors += !input.is_message(i, messages);
            mean_passes += 1.0 * results[i].permutations / (input.count - first);
        }
    }

    bits messages;
    std::vector<frame_result> results;
    std::size_t errors = 0;
    double mean_passes = 0;
};

// Each with the Eb/N0 at which it loses 1 frame in 1000.
const std::pair<const char*, double> working_points[] = { { "3,7", 2.95 },
                                                          { "2,8", 2.05 },
                                                          { "3,8", 1.9 },
                                                          { "5,8", 4.5 },
                                                          { "sized,128,256", 2.8 },
                                                          { "checked,64,80", 4.75 },
                                                          { "checked,160,480", 1.5 } };

} // namespace

QA_TEST(noise_takes_few_passes_before_and_after_a_signal)
{
    constexpr double fixed_work = 2; // Preparing and judging a frame, in passes.
    for (const auto& [name, ebn0_db] : working_points) {
        const frames signal(parse_code(name), 8000, ebn0_db),
            noise = signal.noise_alone();
        const double most = 3 * (gated(signal).mean_passes + fixed_work) - fixed_work;
        const frames brief(signal.code, 400, ebn0_db);
        CPPUNIT_ASSERT_LESS(most, gated(noise).mean_passes);
        CPPUNIT_ASSERT_LESS(most, gated(joined(brief, noise), brief.count).mean_passes);
        CPPUNIT_ASSERT_LESS(
            most,
            gated(joined(levelled(brief), levelled(noise)), brief.count).mean_passes);
    }
}

QA_TEST(a_signal_that_starts_loses_no_frame_and_behind_an_agc_one)
{
    for (const auto& [name, ebn0_db] : working_points)
        for (uint64_t seed = 1; seed <= 5; ++seed) {
            const frames signal(parse_code(name), 40, ebn0_db, seed),
                noise = frames(signal.code, 300, ebn0_db, seed).noise_alone();
            const std::size_t usual = outcome(signal, {}).errors;
            CPPUNIT_ASSERT_LESSEQUAL(usual,
                                     gated(joined(noise, signal), noise.count).errors);
            CPPUNIT_ASSERT_LESSEQUAL(
                usual + 1,
                gated(joined(levelled(noise), levelled(signal)), noise.count).errors);
        }
}

QA_TEST(a_signal_that_fades_until_it_looks_gaussian_loses_nothing_by_the_estimator)
{
    for (const auto& [name, ebn0_db] :
         { std::pair("3,8", 6.0), { "2,10", 3.0 }, { "checked,128,256", 8.5 } }) {
        frames input(parse_code(name), 3000, ebn0_db);
        std::mt19937_64 random(1);
        std::normal_distribution<float> normal;
        for (std::size_t i = 0; i < input.soft.size(); ++i)
            input.soft[i] += (std::abs(normal(random)) - 1) * (2 * input.words[i] - 1);
        const double blind = outcome(input, {}).errors;
        CPPUNIT_ASSERT_MESSAGE(name, blind >= 5 && gated(input).errors <= 1.15 * blind);
    }
}

QA_TEST(the_estimator_loses_no_words_however_sparse_they_are)
{
    std::mt19937_64 random(1);
    for (int round = 0; round < rounds(24); ++round) {
        // Every other code has a rate so low that its power hardly shows.
        const code code = round % 2 == 0
                              ? random_code(random, 256, 8)
                              : checked_code(24 + random() % 40, 256 << random() % 2);
        const std::size_t every = 1 + random() % 20, n = code.n(), k = code.k();
        const double ebn0_db = working_ebn0_db(code) + 0.3 * (random() % 4);
        const frames words(code, 200, ebn0_db, random());
        frames input = frames(code, every * words.count, ebn0_db, random()).noise_alone();
        for (std::size_t i = 0; i < words.count; ++i) {
            std::copy_n(words.frame(i), n, &input.soft[i * every * n]);
            std::copy_n(&words.messages[i * k], k, &input.messages[i * every * k]);
        }
        const gated live(input);
        std::size_t lost = 0;
        for (std::size_t i = 0; i < input.count; i += every)
            lost += static_cast<int>(!input.is_message(i, live.messages));
        CPPUNIT_ASSERT_MESSAGE(code.name() + " in round " + std::to_string(round),
                               lost <= outcome(words, {}).errors + 1);
    }
}

QA_TEST(a_weak_station_beside_a_strong_one_arrives)
{
    const code code = checked_code(128, 256);
    const frames weak(code, 30, 2.35);
    const frames strong = frames(code, 300, 22.35).scaled(10);
    CPPUNIT_ASSERT_EQUAL(outcome(weak, {}).errors, gated(joined(strong, weak)).errors);
}

QA_TEST(a_link_that_loses_half_its_frames_loses_no_more_by_the_gate)
{
    const frames input(code(3, 8), 2000, -0.6);
    const double usual = outcome(input, {}, input.noise).errors;
    CPPUNIT_ASSERT(usual > 700 && gated(input).errors < 1.02 * usual);
}

QA_TEST(the_size_of_the_calls_does_not_show)
{
    const frames weak(code(3, 8), 300, -1), strong(weak.code, 20, 2);
    const frames input = joined(joined(weak, weak.noise_alone()), joined(strong, weak));
    const gated whole(input);
    for (const std::size_t chunk : { 1, 7 }) {
        const gated cut(input, 0, chunk);
        CPPUNIT_ASSERT(cut.messages == whole.messages &&
                       cut.mean_passes == whole.mean_passes);
    }
}
