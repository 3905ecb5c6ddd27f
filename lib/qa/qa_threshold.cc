// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include <cmath>
#include <numeric>

using namespace qa;

namespace {

//! P(cost > limit) by Theorem 2's recursion on a fine grid: no transform and no tilt.
double tail_by_convolution(std::size_t n, double variance, double limit)
{
    constexpr std::size_t cells = 3000;
    const double step = limit / (cells - 0.5), deviation = 2 / std::sqrt(variance);
    const auto above = [&](double cost) {
        return std::erfc((cost + 2 / variance) / deviation / std::sqrt(2)) / 2;
    };
    std::vector<double> mass(cells);
    for (std::size_t i = 0; i < cells; ++i)
        mass[i] = (i == 0 ? 1 : above((i - 0.5) * step)) - above((i + 0.5) * step);
    double tail = above(limit);

    for (std::size_t terms = 1; terms < n; terms *= 2) {
        std::vector<double> sum(2 * cells);
        for (std::size_t i = 0; i < cells; ++i)
            for (std::size_t j = 0; j < cells; ++j)
                sum[i + j] += mass[i] * mass[j];
        tail = std::accumulate(sum.begin() + cells, sum.end(), tail * (2 - tail));
        mass.assign(sum.begin(), sum.begin() + cells);
    }
    return tail;
}

} // namespace

QA_TEST(the_papers_example_comes_out)
{
    CPPUNIT_ASSERT_DOUBLES_EQUAL(-96.68, metric_threshold(512, 0.5, 1e-4), 0.03);
    // Mean -51.46 and variance 111.13 in closed form; the paper's own figures are off.
    CPPUNIT_ASSERT_DOUBLES_EQUAL(
        -90.67, metric_threshold(512, 0.5, 1e-4, threshold_method::clt), 0.01);
}

QA_TEST(exact_threshold_has_its_probability_down_to_1e_minus_9)
{
    for (const auto& [n, variance] : { std::pair(1, 1.0),
                                       { 4, 0.3 },
                                       { 32, 4.0 },
                                       { 256, 1.0 },
                                       { 256, 0.1 },
                                       { 4096, 0.25 } })
        for (const double probability : { 1e-2, 1e-5, 1e-9 }) {
            const double tail = tail_by_convolution(
                n, variance, -metric_threshold(n, variance, probability));
            CPPUNIT_ASSERT_DOUBLES_EQUAL_MESSAGE(
                std::to_string(n), 1, tail / probability, 0.03);
        }
}

QA_TEST(the_decoders_table_follows_the_exact_threshold)
{
    const decoder decoder(code(3, 8), options("preset=paper"));
    for (const float variance : { 30.0F, 2.1F, 0.77F, 0.21F }) {
        const double expected = metric_threshold(256, variance, 5e-4) * variance / 2;
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            expected, decoder.threshold({ variance }), -5e-3 * expected);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            5 * expected, decoder.threshold({ 25 * variance, 5 }), -25e-3 * expected);
        CPPUNIT_ASSERT_LESS(
            1.05 * expected,
            static_cast<double>(decoder.threshold({ variance, 1, 0.2F })));
    }
}

QA_TEST(the_threshold_rejects_sent_words_as_often_as_asked)
{
    const frames input(code(1, 6), 40000, 14);
    const decoder_options paper =
        options("preset=paper permutations=1 fast_nodes=true threshold_probability=0.01");
    const std::size_t rejected = input.count - outcome(input, paper, input.noise).ok;
    CPPUNIT_ASSERT_DOUBLES_EQUAL(400, rejected, 60);
}

QA_TEST(threshold_is_finite_at_any_noise_variance)
{
    for (const double variance : { 1e-300, 1e-3, 0.02, 0.03, 1e6, 1e300 })
        for (const double probability : { 1e-12, 0.5 })
            for (const std::size_t n : { 1, 65536 }) {
                const double threshold = metric_threshold(n, variance, probability);
                CPPUNIT_ASSERT(std::isfinite(threshold) && threshold <= 0);
            }
}
