// SPDX-License-Identifier: GPL-3.0-or-later

#include "noise/noise_screen.h"

#include "noise/capacity.h"
#include "noise/mean_magnitude.h"
#include "support/rough_math.h"

#include <utility>

namespace gr::reedmuller {
namespace {

// Half the width of each range, in standard deviations of a frame's mean. With the first,
// 5e-4 of the frames of noise are not suspect. With the second, 7e-6 of the frames do not
// fit a level that is right.
constexpr double noise_deviations = 3.5, signal_deviations = 4.5;

// By the normal approximation, only 1 frame in 1000 decodes when the rate is this many
// standard deviations above capacity.
constexpr double hopeless_deviations = 3;

// An estimated SNR counts as too weak if it is so within this many of its standard
// deviations.
constexpr double estimate_deviations = 2;

// The shape of a suspect frame may lie one standard deviation below that of the weakest
// signal. Each further deviation divides its passes by e^2. Errors grow as about the
// -0.7th power of the passes, and the shapes of the weakest frames spread by one
// deviation. So this adds less than a quarter to their errors.
constexpr float nats_per_deviation = 2, free_deviations = 1;

//! The mean of |y| over n samples, and its standard deviation.
std::pair<double, double> mean_over(double amplitude, double variance, double n)
{
    const double mean = mean_magnitude(amplitude, std::sqrt(variance)).value;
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
    const auto [signal, signal_deviation] = mean_over(amplitude, variance, n);
    // An estimator that hears only noise reports a faint signal. That signal then counts
    // as part of the noise.
    const double doubt = std::pow(10, estimate_deviations * noise.uncertainty_db / 10);
    d_faint = too_weak(n, k, amplitude * amplitude / variance / doubt);
    const auto [mean, deviation] = mean_over(d_faint ? amplitude : 0, variance, n);
    const auto around = [](double centre, double width) {
        return range{ static_cast<float>(centre - width),
                      static_cast<float>(centre + width) };
    };
    d_signal = around(signal, signal_deviations * signal_deviation);
    d_noise = around(mean, noise_deviations * deviation);
    if (!d_faint)
        d_noise.high = std::min(d_noise.high, d_signal.low);

    // A signal in deep fading looks to the estimator just like noise, and has its shape
    // too. So such an estimate takes no passes away. The signal_gate does that, over many
    // frames.
    if (d_faint && noise.uncertainty_db > 0)
        return;
    const double snr = snr_at_capacity(k / (n + 1.0));
    d_weakest_shape = std::pow(mean_magnitude(std::sqrt(snr), 1).value, 2) / (snr + 1);
}

float noise_screen::share_of_passes(float shape) const
{
    const float below = (d_weakest_shape - shape) / d_shape_deviation - free_deviations;
    return std::min(1.0F, rough_exp(-nats_per_deviation * below));
}

} // namespace gr::reedmuller
