// SPDX-License-Identifier: GPL-3.0-or-later

// The steps of the burst receiver, each on a signal whose truth is known.

#include "qa.h"

#include "burst/format.h"
#include "receiver/angles.h"
#include "receiver/carrier_search.h"
#include "receiver/echoes.h"
#include "receiver/impulses.h"
#include "receiver/interference.h"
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

signal turned(signal items, double frequency)
{
    for (std::size_t i = 0; i < items.size(); ++i)
        items[i] *= complex(std::polar(1.0, 2 * M_PI * frequency * i));
    return items;
}

//! The RMS error of the phase in radians, when the carrier's frequency is a function of
//! the symbol.
template <class Frequency>
double
path_error(Frequency frequency, float deviation, path_beam::reach paths, uint64_t seed)
{
    burst_symbols burst(96, seed);
    signal samples = burst.samples();
    std::vector<double> phases(samples.size());
    for (std::size_t i = 1; i < samples.size(); ++i) {
        phases[i] = phases[i - 1] +
                    2 * M_PI * (frequency((i - 200.0) / sps) - frequency(68)) / sps;
        samples[i] *= complex(std::polar(1.0, phases[i]));
    }
    const matched_filter filter(pulse_shape::of(bpsk), sps);
    const clean_burst heard{ filter,         burst.noisy(samples, deviation),
                             { 200, sps },   0,
                             samples.size(), 0 };
    symbol_clock clock = heard.nominal;
    const carrier_path path =
        follow_carrier(
            heard, clock, { burst.known, bpsk, 2 / (deviation * deviation), paths })
            .path(96);
    double sum = 0;
    for (std::size_t i = 0; i < 96; ++i)
        sum += std::pow(std::remainder(2 * M_PI * path.phases[i] -
                                           phases[200 + sps * (i * cell + cell / 2)],
                                       2 * M_PI),
                        2);
    return std::sqrt(sum / 96);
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
                         remover.remove(heard.data(), heard.size(), 0.7));
    for (std::size_t i = 0; i < heard.size(); ++i)
        heard[i] += complex(std::polar(10.0, 0.31 * i) + std::polar(2.0, -0.5 * i));
    CPPUNIT_ASSERT_EQUAL(std::size_t{ 2 },
                         remover.remove(heard.data(), heard.size(), 0.7));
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

QA_TEST(the_quick_angles_are_those_of_libm)
{
    for (int i = -314; i <= 314; ++i) {
        const float angle = 0.01F * i;
        CPPUNIT_ASSERT_LESS(1e-4F, std::abs(unit_at(angle) - std::polar(1.0F, angle)));
        CPPUNIT_ASSERT_DOUBLES_EQUAL(angle, angle_of(std::polar(7.0F, angle)), 1e-4);
    }
}

QA_TEST(the_update_of_an_angle_is_that_of_a_numerical_integral)
{
    for (const double variance : { 0.001, 0.02, 0.1 })
        for (const std::complex<double> sum :
             { std::complex(0.5, 0.4), { 3.0, -1.0 }, { 20.0, 5.0 } }) {
            double prior = 0, total = 0;
            std::complex<double> mean;
            for (int i = -1000; i < 1000; ++i) {
                const auto turn = std::polar(1.0, M_PI * i / 1000);
                const double before = std::exp((turn.real() - 1) / (4 * variance)),
                             after = before * std::exp((sum * std::conj(turn)).real());
                prior += before;
                total += after;
                mean += after * turn;
            }
            const angle_update update = update_angle(variance, 2, sum);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(std::arg(mean) / 2, update.shift, 0.004);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(std::log(total / prior), update.nats, 0.2);
        }
}

QA_TEST(the_carriers_path_is_found_and_a_steady_one_is_the_most_exact)
{
    constexpr float deviation = 2.1F; // Es/N0 is -3.4 dB.
    double steady = 0, drifting = 0, settling = 0, stepping = 0;
    for (uint64_t seed = 0; seed < 10; ++seed) {
        constexpr auto curves = path_beam::reach::curves;
        steady += path_error([](double) { return 0.0; }, deviation, curves, seed) / 10;
        drifting +=
            path_error([](double i) { return 2e-4 * i; }, deviation, curves, seed) / 10;
        settling += path_error([](double i) { return 0.08 * std::exp(-i / 1000); },
                               deviation,
                               curves,
                               seed) /
                    10;
        stepping += path_error([](double i) { return i > 900 ? 0.02 : 0; },
                               deviation,
                               path_beam::reach::steps,
                               seed) /
                    10;
    }
    // The Cramer-Rao bound for a steady carrier is 0.045.
    CPPUNIT_ASSERT_LESS(0.06, steady);
    CPPUNIT_ASSERT_LESS(0.08, drifting);
    CPPUNIT_ASSERT_LESS(0.15, std::max(settling, stepping));
    CPPUNIT_ASSERT_LESS(settling, steady);
}

QA_TEST(the_tracker_averages_widely_unless_the_channel_moves)
{
    burst_symbols burst(200);
    const signal steady = burst.noisy(burst.sent, 0.7F),
                 moving = burst.noisy(turned(burst.sent, 3e-3), 0.3F);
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
