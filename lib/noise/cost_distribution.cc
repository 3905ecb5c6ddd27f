// SPDX-License-Identifier: GPL-3.0-or-later

#include "noise/cost_distribution.h"

#include <boost/math/constants/constants.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/tools/roots.hpp>

#include <algorithm>
#include <complex>
#include <utility>
#include <vector>

namespace gr::reedmuller {
namespace {

using spectrum = std::vector<std::complex<double>>;

// Boost would otherwise work in long double, at several times the cost.
const boost::math::normal_distribution<
    double,
    boost::math::policies::policy<boost::math::policies::promote_double<false>>>
    standard_normal;

double tail(double z) { return cdf(complement(standard_normal, z)); }

// Radix 2, in place. gr-fft is single precision, which far tails cannot afford.
void fft(spectrum& x)
{
    const std::size_t size = x.size();
    for (std::size_t i = 1, j = 0; i < size; ++i) {
        for (std::size_t bit = size / 2; ((j ^= bit) & bit) == 0;)
            bit /= 2;
        if (i < j)
            std::swap(x[i], x[j]);
    }
    for (std::size_t half = 1; half < size; half *= 2) {
        const auto turn = std::polar(1.0, -boost::math::double_constants::pi / half);
        for (std::size_t start = 0; start < size; start += 2 * half) {
            std::complex<double> twiddle = 1;
            for (std::size_t i = start; i < start + half; ++i, twiddle *= turn) {
                const auto odd = twiddle * x[i + half];
                x[i + half] = x[i] - odd;
                x[i] += odd;
            }
        }
    }
}

//! The circular convolution of n copies of a probability mass function, in place.
void convolution_power(spectrum& mass, double n)
{
    fft(mass);
    const double negligible = std::pow(1e-40, 1 / n);
    for (auto& x : mass)
        x = std::norm(x) < negligible ? 0
                                      : std::conj(std::pow(x, n)) / double(mass.size());
    fft(mass);
}

} // namespace

cost_distribution::cost_distribution(std::size_t n, double snr)
    : d_n(n), d_amplitude(std::min(std::sqrt(snr), 30.0)) // Nothing is wrong past 30.
{
}

//! E max(0, term - cost), for cost >= 0.
double cost_distribution::excess(double cost) const
{
    const double z = d_amplitude + cost;
    return pdf(standard_normal, z) - z * tail(z);
}

//! ln E exp(tilt * term).
double cost_distribution::log_generating(double tilt) const
{
    const double wrong =
        std::exp(tilt * (tilt / 2 - d_amplitude)) * tail(d_amplitude - tilt);
    return std::log1p(wrong - tail(d_amplitude));
}

//! The mean of a term whose distribution is weighted by exp(tilt * term).
double cost_distribution::tilted_mean(double tilt) const
{
    const double z = d_amplitude - tilt;
    return std::exp(tilt * (tilt / 2 - d_amplitude) - log_generating(tilt)) *
           (pdf(standard_normal, z) - z * tail(z));
}

//! The tilt at which Chernoff's bound equals the probability.
double cost_distribution::chernoff_tilt(double probability) const
{
    const auto gap = [&](double tilt) {
        return d_n * (tilt * tilted_mean(tilt) - log_generating(tilt)) +
               std::log(probability);
    };
    const boost::math::tools::eps_tolerance<double> ten_bits(10);
    return boost::math::tools::bisect(gap, 0.0, 30.0, ten_bits).first;
}

double cost_distribution::normal_upper_quantile(double probability) const
{
    const double mean = excess(0);
    const double variance = tail(d_amplitude) - d_amplitude * mean - mean * mean;
    return d_n * mean + std::sqrt(d_n * std::max(variance, 0.0)) *
                            quantile(complement(standard_normal, probability));
}

// Rounding in an FFT would drown a tail of 1e-9. So the terms are first weighted by
// exp(tilt * term), which moves the bulk of their sum to the quantile, and the weight
// is taken out again after the convolution.
double cost_distribution::upper_quantile(double probability) const
{
    const double any_wrong = -std::expm1(d_n * std::log1p(-tail(d_amplitude)));
    if (any_wrong <= probability)
        return 0;

    const double tilt = chernoff_tilt(probability);
    const double log_scale = log_generating(tilt);
    const double centre = d_n * tilted_mean(tilt);
    const double deviation =
        std::sqrt(d_n * (tilted_mean(tilt + 0.01) - tilted_mean(tilt)) / 0.01);
    const double largest_term = std::max(tilt - d_amplitude, 0.0) + 7;

    const double step = 1 / (16 * (1 + d_amplitude));
    std::size_t size = 256;
    while (size * step < 12 * deviation + largest_term)
        size *= 2;

    // Second differences of excess() share the mass between grid points so that the
    // mean stays exact, however many terms are added.
    spectrum mass(size);
    mass[0] = (1 - (excess(0) - excess(step)) / step) * std::exp(-log_scale);
    double before = excess(0), here = excess(step);
    for (std::size_t i = 1; i * step < largest_term; ++i) {
        const double after = excess((i + 1) * step);
        mass[i] =
            (before - 2 * here + after) / step * std::exp(tilt * i * step - log_scale);
        before = std::exchange(here, after);
    }
    convolution_power(mass, d_n);

    const auto first =
        static_cast<std::size_t>(std::max(centre / step - size / 2.0, 0.0));
    double above = 0;
    for (std::size_t i = first + size - 1; i > first; --i) {
        const double weight = std::exp(d_n * log_scale - tilt * i * step);
        const double share = mass[i % size].real() * weight;
        if (above + share >= probability)
            return (i + 0.5 - (probability - above) / share) * step;
        above += share;
    }
    return first * step;
}

} // namespace gr::reedmuller
