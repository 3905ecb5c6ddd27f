// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include <gnuradio/reedmuller/noise_estimator.h>

#include <cmath>

using namespace qa;

namespace {

std::vector<float>
bpsk(std::size_t count, float amplitude, float deviation, std::mt19937_64& random)
{
    std::normal_distribution<float> normal(0, deviation);
    std::vector<float> y(count);
    for (float& sample : y)
        sample = (random() % 2 != 0 ? amplitude : -amplitude) + normal(random);
    return y;
}

double snr_db(const noise_level& level)
{
    return 10 *
           std::log10(double{ level.amplitude } * level.amplitude / level.noise_variance);
}

double m2m4_snr_db(const std::vector<float>& y)
{
    double m2 = 0, m4 = 0;
    for (const double sample : y) {
        m2 += sample * sample / y.size();
        m4 += sample * sample * sample * sample / y.size();
    }
    const double signal = std::sqrt((3 * m2 * m2 - m4) / 2);
    return 10 * std::log10(signal / (m2 - signal));
}

} // namespace

QA_TEST(it_is_unbiased_scatters_less_than_m2m4_and_knows_its_scatter)
{
    std::mt19937_64 random(1);
    constexpr int trials = 150;
    for (const double true_db : { -4, 0, 6, 12, 20 }) {
        double bias = 0, ours = 0, theirs = 0, claimed = 0, complex = 0;
        for (int trial = 0; trial < trials; ++trial) {
            const float deviation = 3 * std::pow(10, -true_db / 20);
            const auto y = bpsk(true_db < 0 ? 65536 : 8192, 3, deviation, random);
            const auto quadrature = bpsk(y.size(), 0, deviation, random);
            const noise_level level = noise_estimator().update(y.data(), y.size());
            bias += (snr_db(level) - true_db) / trials;
            ours += std::pow(snr_db(level) - true_db, 2);
            theirs += std::pow(m2m4_snr_db(y) - true_db, 2);
            claimed += std::pow(level.uncertainty_db, 2);
            complex += std::pow(
                snr_db(noise_estimator().update(y.data(), y.size(), quadrature.data())) -
                    true_db,
                2);
        }
        const std::string where = std::to_string(true_db);
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(where, 0, bias, 0.1);
        // At high SNR both reach the Cramer-Rao bound, and only chance parts them.
        CPPUNIT_ASSERT_MESSAGE(
            where, ours <= theirs * (true_db < 20 ? 1 : 1.03) && complex < ours);
        CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(where, 1, std::sqrt(claimed / ours), 0.25);
    }
}

QA_TEST(it_follows_a_step_within_one_block)
{
    std::mt19937_64 random(1);
    noise_estimator estimator;
    for (const auto& [amplitude, deviation] : { std::pair(1.0F, 0.1F),
                                                { 1, 0.03F },
                                                { 0.316F, 0.1F },
                                                { 1e15F, 3e14F },
                                                { 1e-15F, 2e-16F } })
        for (int block = 0; block < 20; ++block) {
            const auto y = bpsk(4096, amplitude, deviation, random);
            const noise_level level = estimator.update(y.data(), y.size());
            CPPUNIT_ASSERT_DOUBLES_EQUAL(
                20 * std::log10(amplitude / deviation), snr_db(level), 0.4);
            CPPUNIT_ASSERT_DOUBLES_EQUAL(1, level.amplitude / amplitude, 0.02);
        }
}

QA_TEST(it_is_finite_on_silence_noise_and_rubbish)
{
    std::mt19937_64 random(1);
    const std::vector<float> inputs[] = { std::vector<float>(999),
                                          bpsk(9999, 0, 1, random),
                                          std::vector<float>(999, 1),
                                          { NAN, INFINITY, 1 },
                                          std::vector<float>(64, 3e38F),
                                          { 1e-45F },
                                          {} };
    noise_estimator estimator;
    for (const auto& y : inputs)
        for (const float* quadrature : { static_cast<const float*>(nullptr), y.data() }) {
            const noise_level level = estimator.update(y.data(), y.size(), quadrature);
            for (const float value :
                 { level.noise_variance, level.amplitude, level.uncertainty_db })
                CPPUNIT_ASSERT(std::isfinite(value) && value >= 0);
        }
    CPPUNIT_ASSERT_LESS(-3.0,
                        snr_db(estimator.update(inputs[1].data(), inputs[1].size())));
}

QA_TEST(zeros_from_rounding_are_samples)
{
    std::mt19937_64 random(1);
    for (const float amplitude : { 4, 16 }) {
        auto y = bpsk(200000, amplitude, amplitude, random);
        for (float& sample : y)
            sample = std::round(sample);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            0, snr_db(noise_estimator().update(y.data(), y.size())), 0.2);
    }
}

QA_TEST(it_leaves_out_erasures)
{
    std::mt19937_64 random(1);
    auto y = bpsk(20000, 1, 0.316F, random);
    for (std::size_t i = 0; i < y.size(); i += 5)
        y[i] = i % 2 != 0 ? 0 : NAN;
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        10, snr_db(noise_estimator().update(y.data(), y.size())), 0.2);
}
