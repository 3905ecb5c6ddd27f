// SPDX-License-Identifier: GPL-3.0-or-later

// With the power scaled to 1, let x be the signal's share of it, and z = x^2.
// The kurtosis is 3 - 2 z, which gives the M2M4 estimate of z. The mean of |y| gives a
// second estimate, which is the better one except at low SNR. They are mixed in the
// proportion that has the least variance.

#include "noise/snr_fit.h"

#include "noise/mean_magnitude.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::reedmuller {
namespace {

constexpr double min_share = 1e-3, max_share = 1 - 1e-6; // -30 and +60 dB.

// The samples do not fit BPSK in Gaussian noise if their count of faint values, or their
// kurtosis, is too high by this many standard deviations.
constexpr double misfit_deviations = 4;
// The quadrature's estimate counts if it is within this many deviations of the other.
constexpr double agreement_deviations = 5;
// The formulas for the variances need many samples. A few samples can fit any SNR by
// chance, so this number over their count is added to the uncertainty.
constexpr double few_samples_db = 40;

// So many steps are enough at every SNR where the estimate from the mean of |y| counts.
constexpr int newton_steps = 5;

double density(double t) { return std::exp(-t * t / 2) / std::sqrt(2 * M_PI); }
double square(double x) { return x * x; }
double share_from(double z)
{
    return std::sqrt(std::clamp(z, square(min_share), square(max_share)));
}

struct magnitude_at_share {
    double value;
    double slope; //!< By z.
};

magnitude_at_share mean_magnitude_at(double x)
{
    const double amplitude = std::sqrt(x), deviation = std::sqrt(1 - x);
    const mean_magnitude mean(amplitude, deviation);
    return { mean.value,
             (mean.by_amplitude / amplitude - mean.by_deviation / deviation) / (4 * x) };
}

//! Newton's method; the curve is convex, so it comes down from z = 1 without overshoot.
double z_from_mean_magnitude(double observed)
{
    double x = max_share, z = 1;
    for (int step = 0; step < newton_steps; ++step, x = share_from(z)) {
        const auto [value, slope] = mean_magnitude_at(x);
        z = x * x + (observed - value) / slope;
    }
    return z;
}

struct mixture {
    double weight;   //!< Of the estimate from the mean magnitude.
    double variance; //!< Of the mixed z, for one sample, over (1 - x)^2.
};

//! Integrates the covariances of what one sample adds to each estimate.
mixture best_mixture(double x)
{
    const auto [mean, slope] = mean_magnitude_at(x);
    const double kurtosis = 3 - 2 * x * x;
    constexpr int points = 400;
    constexpr double step = 16.0 / points;
    double aa = 0, ab = 0, bb = 0;
    for (int i = -points / 2; i < points / 2; ++i) {
        const double y = std::sqrt(x) + std::sqrt(1 - x) * i * step, power = y * y;
        const double a = (std::abs(y) - mean - mean * (power - 1) / 2) / slope;
        const double b = kurtosis * (power - 1) - (power * power - kurtosis) / 2;
        const double mass = density(i * step) * step;
        aa += a * a * mass;
        ab += a * b * mass;
        bb += b * b * mass;
    }
    const double w = std::clamp((bb - ab) / (aa + bb - 2 * ab), 0.0, 1.0);
    return { w,
             (w * w * aa + 2 * w * (1 - w) * ab + square(1 - w) * bb) / square(1 - x) };
}

const mixture& mixture_at(double x)
{
    constexpr std::size_t cells = 64;
    static const auto table = [] {
        std::array<mixture, cells> result{};
        for (std::size_t i = 0; i < cells; ++i)
            result[i] = best_mixture((i + 0.5) / cells);
        return result;
    }();
    return table[static_cast<std::size_t>(x * cells)];
}

double share_variance(double x, double count)
{
    return mixture_at(x).variance * square((1 - x) / (2 * x)) / count;
}

//! The share of samples that are faint, at a signal's share x of the power.
double faint_share_at(double x)
{
    const double limit = moments::faint_share * mean_magnitude_at(x).value,
                 amplitude = std::sqrt(x);
    const double scale = std::sqrt(2 * (1 - x));
    return (std::erfc((amplitude - limit) / scale) -
            std::erfc((amplitude + limit) / scale)) /
           2;
}

//! Tests the deviance of a Poisson count, which works even if almost none are expected.
bool too_many(double count, double expected)
{
    return count > expected &&
           2 * (count * std::log(count / expected) - count + expected) >
               square(misfit_deviations);
}

float to_float(double value)
{
    return std::min<double>(value, std::numeric_limits<float>::max());
}

} // namespace

noise_level fit_noise_level(const moments& samples, const moments& quadrature)
{
    if (samples.count == 0)
        return { 0, 0, noise_level::guess_db };

    const double power = samples.power();
    const double by_mean =
        z_from_mean_magnitude(samples.first / samples.count / std::sqrt(power));
    const double by_kurtosis = (3 - samples.kurtosis()) / 2;
    const double weight = mixture_at(share_from(by_mean)).weight;
    double x = share_from(weight * by_mean + (1 - weight) * by_kurtosis);
    double variance = share_variance(x, samples.count);

    if (quadrature.count > 0) {
        const double direct =
            std::clamp(1 - quadrature.power() / power, min_share, max_share);
        const double direct_variance =
            square(1 - direct) *
            (2 / quadrature.count + (2 - 2 * square(direct)) / samples.count);
        const double blind_variance = share_variance(direct, samples.count);
        // A phase error, or noise that is not circular, makes the quadrature misleading.
        if (square(direct - x) <
            square(agreement_deviations) *
                (direct_variance + std::max(variance, blind_variance))) {
            variance = 1 / (1 / direct_variance + 1 / blind_variance);
            x = variance * (direct / direct_variance + x / blind_variance);
        }
    }

    const double uncertainty_db =
        10 / std::log(10) * std::sqrt(variance) / (x * (1 - x)) +
        few_samples_db / samples.count;

    // Clipping and compression crowd the strong samples together, which looks like a high
    // SNR. But there are then more faint samples than that SNR would give.
    const double expected = samples.count * faint_share_at(x);
    // Clipping also leaves no sample more than one standard deviation above the
    // amplitude, where a sixth of the samples should be.
    const bool flat_top =
        samples.peak < std::sqrt(power * x) + std::sqrt(power * (1 - x));
    // Fading and QAM spread the samples out, which looks like no signal at all.
    const bool long_tail =
        samples.kurtosis() > 3 + misfit_deviations * std::sqrt(24 / samples.count);
    const bool misfit = too_many(samples.faint, expected) || flat_top || long_tail;
    return { to_float(power * (1 - x)),
             to_float(std::sqrt(power * x)),
             misfit ? noise_level::misfit_db
                    : std::min(to_float(uncertainty_db), noise_level::guess_db) };
}

} // namespace gr::reedmuller
