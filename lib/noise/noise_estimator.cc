// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/noise_estimator.h>

#include "noise/snr_fit.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace gr::reedmuller {
namespace {

// Chance exceeds this many standard deviations once in 3e7 updates, which is hours of
// samples.
constexpr double change_deviations = 5.5;
// Limits on the relative variance of the power. Float sums cannot resolve a smaller one.
// The largest is twice that of noise alone. Without that limit, a few impulses would hide
// any change.
constexpr double least_variance = 1e-5, most_variance = 4;

struct block {
    moments samples;
    moments quadrature;
};

//! Whether power or spread differ by more than chance would ever allow.
bool differ(const moments& a, const moments& b)
{
    if (a.count == 0 || b.count == 0)
        return true;
    const auto spread = [](const moments& x) {
        return std::max(1 - x.first * x.first / (x.count * x.second), 0.0) +
               least_variance;
    };
    const double limit = change_deviations * std::sqrt(1 / a.count + 1 / b.count);
    const double power_variance = std::clamp(
        std::max(a.kurtosis(), b.kurtosis()) - 1, least_variance, most_variance);
    return std::abs(std::log(a.power() / b.power())) >
               limit * std::sqrt(power_variance) ||
           std::abs(std::log(spread(a) / spread(b))) > limit * std::sqrt(2.0);
}

} // namespace

struct noise_estimator::state {
    double window;
    std::deque<block> blocks; //!< Newest first.
    block total;
};

noise_estimator::noise_estimator(std::size_t window) : d_state(std::make_unique<state>())
{
    require_between("window", window, min_window, max_window);
    d_state->window = window;
}

noise_estimator::~noise_estimator() = default;

noise_level
noise_estimator::update(const float* samples, std::size_t count, const float* quadrature)
{
    auto& [window, blocks, total] = *d_state;
    if (count > 0) {
        const block latest{ moments::of(samples, count),
                            quadrature ? moments::of(quadrature, count) : moments() };
        if (differ(latest.samples, total.samples))
            blocks.clear();
        blocks.push_front(latest);

        // Summed afresh, so that no rounding builds up over a long run.
        total = {};
        std::size_t kept = 0;
        for (; kept < blocks.size() && total.samples.count < window; ++kept) {
            total.samples += blocks[kept].samples;
            total.quadrature += blocks[kept].quadrature;
        }
        blocks.resize(kept);
    }
    return fit_noise_level(total.samples, total.quadrature);
}

} // namespace gr::reedmuller
