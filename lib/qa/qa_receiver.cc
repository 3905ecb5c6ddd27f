// SPDX-License-Identifier: GPL-3.0-or-later

// The steps of the burst receiver, each on a signal whose truth is known.

#include "qa.h"

#include "burst/format.h"
#include "receiver/echoes.h"
#include "receiver/impulses.h"
#include "receiver/interference.h"
#include "receiver/sweep.h"
#include "receiver/timing.h"
#include "receiver/tones.h"
#include "receiver/tracker.h"

#include <algorithm>
#include <cmath>

using namespace qa;

namespace {

using signal = std::vector<complex>;
constexpr std::size_t sps = 4, cell = frame_format::cell_symbols;
constexpr modulation_type bpsk = modulation_type::bpsk;

//! The symbols of a BPSK burst, of which the prefix and the pilots are known.
struct burst_symbols {
    explicit burst_symbols(std::size_t cells, uint64_t seed = 1)
        : random(seed),
          known(frame_format::known_symbols(cells * cell, { 1, 56, bpsk, 0 })),
          sent(known)
    {
        for (complex& symbol : sent)
            symbol = symbol.real() != 0 ? symbol.real() : random() % 2 != 0 ? 1 : -1;
    }

    signal noisy(signal clean, float deviation)
    {
        std::normal_distribution<float> normal(0, deviation);
        for (complex& y : clean)
            y += complex{ normal(random), normal(random) };
        return clean;
    }

    //! With the first symbol at sample 200, and what the filter gives at a peak of 1.
    signal samples(double period = sps) const
    {
        constexpr std::size_t fine = 64;
        const std::vector<float> taps = pulse_shape::of(bpsk).taps(fine);
        signal out(sent.size() * sps + 400);
        for (std::size_t i = 0; i < sent.size(); ++i) {
            const double centre = 200 + i * period;
            for (auto at = std::lround(centre - 19); at < centre + 19; ++at)
                out[at] +=
                    sent[i] *
                    taps[std::lround(((at - centre) / period + pulse_half_span) * fine)];
        }
        return out;
    }

    std::mt19937_64 random;
    signal known;
    signal sent;
};

signal turned(signal items, carrier turn)
{
    for (std::size_t i = 0; i < items.size(); ++i)
        items[i] *= complex(
            std::polar(1.0, 2 * M_PI * (turn.frequency + turn.drift * i / 2) * i));
    return items;
}

double error_power(const signal& a, const signal& b)
{
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i)
        sum += std::norm(a[i] - b[i]);
    return sum / a.size();
}

} // namespace

QA_TEST(impulses_are_blanked_and_little_else)
{
    burst_symbols burst(60);
    const signal clean = burst.noisy(burst.samples(), 1);
    signal hit = clean;
    for (std::size_t i = 7; i < hit.size(); i += 500)
        hit[i] += complex(60, -80);
    blank_impulses(hit.data(), hit.size());
    CPPUNIT_ASSERT_LESS(0.03, error_power(hit, clean));
}

QA_TEST(carriers_are_counted_and_removed)
{
    burst_symbols burst(120);
    const signal clean = burst.noisy(burst.samples(), 1);
    signal heard = clean;
    tone_remover remover(sps);
    CPPUNIT_ASSERT_EQUAL(std::size_t{ 0 },
                         remover.remove(heard.data(), heard.size(), { 0, 0.7 }));
    for (std::size_t i = 0; i < heard.size(); ++i)
        heard[i] += complex(std::polar(10.0, 0.31 * i) + std::polar(2.0, -0.5 * i));
    CPPUNIT_ASSERT_EQUAL(std::size_t{ 2 },
                         remover.remove(heard.data(), heard.size(), { 0, 0.7 }));
    CPPUNIT_ASSERT_LESS(0.1, error_power(heard, clean));
}

QA_TEST(an_echo_is_found_and_equalised)
{
    burst_symbols burst(60);
    signal samples = burst.samples();
    for (std::size_t i = samples.size(); i-- > 22;)
        samples[i] += complex(0, 0.5F) * samples[i - 22];
    samples = burst.noisy(samples, 0.05F);
    const matched_filter filter(pulse_shape::of(bpsk), sps);
    rake input{ filter, samples.data() };
    const symbol_clock clock{ 200, sps };
    const multipath channel = find_echoes(
        input,
        clock,
        { burst.known.begin(), burst.known.begin() + frame_format::prefix_symbols });
    CPPUNIT_ASSERT_DOUBLES_EQUAL(5.5 * 0.4, channel.delay_spread(), 0.2);

    input.paths = channel.paths;
    signal symbols = input.symbols(clock, burst.sent.size());
    equaliser().apply(channel, symbols);
    const tracked clean = tracker(symbols, burst.known).follow(64, bpsk);
    CPPUNIT_ASSERT_LESS(0.06, error_power(clean.symbols, burst.sent));
}

QA_TEST(timing_and_its_drift_are_found)
{
    burst_symbols burst(1200);
    const double period = sps * (1 + 100e-6);
    const signal samples = burst.noisy(burst.samples(period), 1);
    const matched_filter filter(pulse_shape::of(bpsk), sps);
    const rake input{ filter, samples.data() };
    const signal prefix(burst.known.begin(),
                        burst.known.begin() + frame_format::prefix_symbols);
    const symbol_clock aligned = align_to_known(input, { 201, sps }, prefix);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(200, aligned.first, 0.3);
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        period, fit_drift(input, aligned, prefix.size(), burst.known).period, 2e-5);
}

QA_TEST(a_sweep_is_found_and_a_steady_carrier_is_left_alone)
{
    burst_symbols burst(200);
    sweep_finder finder;
    for (const double drift : { 0.0, 4e-6 }) {
        const signal heard =
            burst.noisy(turned(burst.sent, { -200 * drift, drift }), 0.8F);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            drift, finder.find(heard, burst.known, bpsk).drift, drift / 10);
    }
}

QA_TEST(the_data_of_bpsk_sharpens_the_frequency)
{
    double with_data = 0, pilots_alone = 0;
    for (uint64_t seed = 0; seed < 40; ++seed) {
        burst_symbols burst(300, seed);
        const signal heard = burst.noisy(turned(burst.sent, { 2e-4 }), 0.7F);
        const auto error = [&](modulation_type modulation) {
            return std::abs(residual_frequency(heard, burst.known, modulation, 6e-4) -
                            2e-4);
        };
        with_data += error(bpsk);
        pilots_alone += error(modulation_type::qpsk);
    }
    CPPUNIT_ASSERT_LESS(0.8 * pilots_alone, with_data);
}

QA_TEST(the_tracker_averages_widely_unless_the_channel_moves)
{
    burst_symbols burst(200);
    const signal steady = burst.noisy(burst.sent, 0.7F),
                 moving = burst.noisy(turned(burst.sent, { 3e-3 }), 0.3F);
    CPPUNIT_ASSERT_EQUAL(std::size_t{ 64 },
                         tracker(steady, burst.known).windows().front());
    CPPUNIT_ASSERT_LESSEQUAL(std::size_t{ 4 },
                             tracker(moving, burst.known).windows().front());
}

QA_TEST(the_data_helps_to_follow_the_channel)
{
    burst_symbols burst(200);
    const signal heard = burst.noisy(burst.sent, 0.6F), truth(200, 1);
    const tracker channel(heard, burst.known);
    CPPUNIT_ASSERT_LESS(0.4 * error_power(channel.rough_channel(4), truth),
                        error_power(channel.follow(4, bpsk).channel, truth));
}

QA_TEST(a_symbol_is_weighed_by_the_noise_around_it)
{
    burst_symbols burst(100);
    signal heard = burst.noisy(burst.sent, 0.5F);
    const auto weights = [&] {
        return tracker(heard, burst.known).follow(64, bpsk).weights;
    };
    CPPUNIT_ASSERT(weights() == std::vector<float>(heard.size(), 1));

    heard[700] = 9;
    const signal loud = burst.noisy(burst.sent, 4);
    std::copy_n(&loud[1000], 100, &heard[1000]);
    const std::vector<float> found = weights();
    CPPUNIT_ASSERT_LESS(0.03F, found[700]);
    for (std::size_t i = 1003; i < 1097; ++i)
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1 / 64.0, found[i], 0.01);
    for (const std::size_t i : { 690, 710, 990, 1110 })
        CPPUNIT_ASSERT_GREATER(0.95F, found[i]);
}

QA_TEST(the_peak_of_a_fade_is_not_taken_for_interference)
{
    burst_symbols burst(200);
    signal heard = burst.sent;
    for (std::size_t i = 0; i < heard.size(); ++i)
        heard[i] *= 1 + 9 * std::exp(-std::pow((i - 1700.0F) / 400, 2.0F));
    heard = burst.noisy(heard, 0.7F);
    CPPUNIT_ASSERT_LESS(0.3F, power_weights(heard)[1700]);
    CPPUNIT_ASSERT_GREATER(0.9F,
                           tracker(heard, burst.known).follow(4, bpsk).weights[1700]);
}
