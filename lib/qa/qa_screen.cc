// SPDX-License-Identifier: GPL-3.0-or-later

// The receiver's first stage, and whole bursts in a wide band.

#include "qa.h"

#include "receiver/energy_screen.h"
#include "receiver/search_grid.h"

#include <gnuradio/reedmuller/burst_demodulator.h>
#include <gnuradio/reedmuller/burst_modulator.h>

#include <algorithm>
#include <cmath>

using namespace qa;

namespace {

constexpr int wide_period = 32, screened_bands = 75;

std::vector<complex> white_noise(std::size_t count, std::mt19937_64& random)
{
    std::normal_distribution<float> normal;
    std::vector<complex> samples(count);
    for (complex& sample : samples)
        sample = { normal(random), normal(random) };
    return samples;
}

//! The share of the bands that a screen leaves open.
double open_share(const std::vector<complex>& samples)
{
    baseband input;
    std::copy(samples.begin(), samples.end(), input.samples.append(samples.size()));
    energy_screen screen(
        input, wide_period, screened_bands, pulse_shape::of(modulation_type::gmsk));
    double open = 0, all = 0;
    for (std::size_t end = 461 * std::size_t{ wide_period }; end < samples.size();
         end += search_grid::look_symbols * std::size_t{ wide_period }) {
        const std::vector<bool>& bands = screen.look(end);
        open += std::count(bands.begin(), bands.end(), true);
        all += bands.size();
    }
    return open / all;
}

} // namespace

QA_TEST(the_screen_rules_out_noise_also_with_carriers_impulses_and_a_moving_gain)
{
    std::mt19937_64 random(1);
    const std::vector<complex> noise = white_noise(200000, random);
    std::vector<complex> carriers = noise, impulses = noise, stepped = noise;
    for (std::size_t i = 0; i < noise.size(); ++i) {
        carriers[i] += complex(std::polar(1.0, 0.9 * i) + std::polar(2.0, -0.4 * i) +
                               std::polar(0.5, 1.7 * i));
        impulses[i] += i % 7777 < 5 ? 100 : 0;
        stepped[i] *= i / 30000 % 2 == 0 ? 1 : 30;
    }
    for (const auto& samples : { noise, carriers, impulses, stepped })
        CPPUNIT_ASSERT_LESS(0.025, open_share(samples));
}

QA_TEST(the_screen_rules_nothing_out_where_the_floor_is_in_doubt)
{
    std::mt19937_64 random(1);
    std::vector<complex> samples = white_noise(100000, random);
    for (std::size_t i = samples.size();
         i-- > 16;) // A comb, with a valley every 2 symbol rates.
        samples[i] += 0.7F * samples[i - 16];
    CPPUNIT_ASSERT_EQUAL(1.0, open_share(samples));
}

QA_TEST(a_decimator_passes_its_band_and_stops_the_aliases)
{
    for (const std::size_t factor : { 2, 7, 63 }) {
        const decimator narrowing(factor);
        const auto gain = [&](double frequency) {
            std::vector<complex> tone(narrowing.span(1));
            for (std::size_t i = 0; i < tone.size(); ++i)
                tone[i] = complex(std::polar(1.0,
                                             2 * M_PI * frequency / factor *
                                                 (double(i) - narrowing.half_length())));
            complex out;
            narrowing.filter(tone.data(), 1, &out);
            return out;
        };
        for (int i = -10; i <= 10; ++i) {
            CPPUNIT_ASSERT_LESS(0.01F,
                                std::abs(gain(decimator::passband * i / 10) - 1.0F));
            CPPUNIT_ASSERT_LESS(1e-3F, std::abs(gain(1 + decimator::passband * i / 10)));
        }
    }
}

// The sanitizers run this, so it takes every step of the receiver through rubbish too.
QA_TEST(a_wide_band_with_moving_damaged_and_cut_bursts_gives_the_whole_ones)
{
    std::mt19937_64 random(1);
    for (const modulation_type modulation :
         { modulation_type::bpsk, modulation_type::qpsk, modulation_type::gmsk })
        for (const double rate : { 0.5, 0.125 }) {
            constexpr int period = 22;
            const std::vector<uint8_t> packet = { 1, 2, 3, 4, 5, 6, 7, 8, 9 };
            const auto sent = burst_modulator(packet_code(rate, true), period, modulation)
                                  .modulate(packet);
            std::vector<complex> air = white_noise(4 * sent.size(), random);
            double cycles = 0;
            for (std::size_t i = 0; i < 3 * sent.size() + sent.size() * 5 / 6; ++i) {
                const std::size_t copy = i / sent.size(), place = i % sent.size();
                const bool is_late = 10 * place > 9 * sent.size();
                cycles += (-1.5 + copy + 1e-6 * place + (is_late ? 0.02 : 0)) / period;
                air[i] += sent[place] * complex(std::polar(3.0, 2 * M_PI * cycles)) +
                          complex(std::polar(3.0, 0.3 * i));
                if (copy == 2 &&
                    3 * place > 2 * sent.size()) // Any bits, with NaNs among them.
                    std::generate_n(reinterpret_cast<uint8_t*>(&air[i]),
                                    sizeof(complex),
                                    std::ref(random));
            }
            air.resize(3 * sent.size() + sent.size() * 5 / 6);
            burst_demodulator receiver(
                std::nullopt, { period, 1, 0.5, 2.2, { 0.4 } }, {}, modulation);
            std::vector<burst> found = receiver.process(air.data(), air.size());
            const std::vector<burst> last = receiver.flush();
            found.insert(found.end(), last.begin(), last.end());
            for (const std::size_t copy : { 0, 1 })
                CPPUNIT_ASSERT(
                    std::any_of(found.begin(), found.end(), [&](const burst& one) {
                        return one.packet == packet && one.offset / sent.size() == copy;
                    }));
        }
}
