// SPDX-License-Identifier: GPL-3.0-or-later

#include "noise/noise_screen.h"

#include "noise/capacity.h"
#include "support/rough_math.h"

#include <utility>

namespace gr::reedmuller {
namespace {

// In standard deviations of a frame's mean. The first lets 5e-4 of noise through, which
// adds a twentieth to its time. The second makes 3e-6 of the signal's frames suspect.
constexpr double noise_reach = 3.5, signal_reach = 4.5;

// By the normal approximation, 1e-3 of frames decode this far beyond capacity.
constexpr double hopeless_deviations = 3;

// A suspect gets exp(shape_weight * z) times some passes, with its shape z deviations
// towards a signal's. For noise that is 7.4 times as many on average. They are few if a
// signal's shape would be plain, and else as many as three frames of a signal take.
constexpr float few_passes = 0.5F, more_passes = 2.4F;
constexpr double plain_deviations = 5;
constexpr float shape_weight = 2;

constexpr float noise_shape = 2 / M_PI;

//! The mean of |y| over n samples, and its standard deviation.
std::pair<double, double> mean_magnitude(double amplitude, double variance, double n)
{
    const double ratio = amplitude / std::sqrt(2 * variance);
    const double mean = amplitude * std::erf(ratio) +
                        std::sqrt(2 * variance / M_PI) * std::exp(-ratio * ratio);
    return {
        mean, std::sqrt(std::max(amplitude * amplitude + variance - mean * mean, 0.0) / n)
    };
}

bool too_weak(std::size_t n, std::size_t k, double snr)
{
    // The dispersion of BPSK is 2 log2(e) times a small capacity, and never above 0.7.
    const double bits = capacity(snr), dispersion = std::min(2 * M_LOG2E * bits, 0.7);
    return k > n * bits + hopeless_deviations * std::sqrt(n * dispersion);
}

} // namespace

noise_screen::noise_screen(std::size_t n, std::size_t k, const noise_level& noise)
    : d_shape_deviation(
          std::sqrt(8 * (M_PI - 3) / (M_PI * M_PI * n))) // By the delta method.
{
    const double amplitude = noise.amplitude, variance = noise.noise_variance;
    const auto [signal, signal_deviation] = mean_magnitude(amplitude, variance, n);
    // An estimator that hears nothing states a faint signal, which is then the noise.
    d_faint = too_weak(n, k, amplitude * amplitude / variance);
    const auto [mean, deviation] = mean_magnitude(d_faint ? amplitude : 0, variance, n);
    d_low = mean - noise_reach * deviation;
    d_high = mean + noise_reach * deviation;
    if (!d_faint)
        d_high = std::min<double>(d_high, signal - signal_reach * signal_deviation);
    const double shape = signal * signal / (amplitude * amplitude + variance);
    d_passes = d_faint || shape > noise_shape + plain_deviations * d_shape_deviation
                   ? few_passes
                   : more_passes;
}

uint32_t noise_screen::passes_for(float shape) const
{
    constexpr float plenty = 1e9;
    const float z = (shape - noise_shape) / d_shape_deviation;
    return std::max(1.0F, std::min(plenty, rough_exp(shape_weight * z) * d_passes));
}

} // namespace gr::reedmuller
