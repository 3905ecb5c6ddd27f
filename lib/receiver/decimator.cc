// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/decimator.h"

#include <gnuradio/fft/window.h>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

// Kaiser's formulas give these for a stop band that is 70 dB down, and that starts where
// aliases would reach the passband.
constexpr double decimator_beta = 6.8;
constexpr double taps_per_output = 4.3 / (1 - 2 * decimator::passband);

} // namespace

std::size_t decimator::factor_for(double half_width)
{
    return static_cast<std::size_t>(std::max(passband / half_width, 1.0));
}

decimator::decimator(std::size_t factor) : d_factor(factor), d_taps(1, 1)
{
    if (factor == 1)
        return;
    // VOLK takes 16 taps at a time. The last tap is left out, so that the count is even.
    const int half = 8 * std::ceil(taps_per_output * factor / 16);
    const std::vector<float> window =
        gr::fft::window::kaiser(2 * half + 1, decimator_beta);
    d_taps.assign(1, 0);
    for (int i = 1 - half; i < half; ++i) {
        const double angle = M_PI * i / factor;
        d_taps.push_back(window[half + i] * (i == 0 ? 1 : std::sin(angle) / angle));
    }
    const float sum = std::accumulate(d_taps.begin(), d_taps.end(), 0.0F);
    for (float& tap : d_taps)
        tap /= sum;
}

void decimator::filter(const complex* in, std::size_t count, complex* out) const
{
    if (d_factor == 1) {
        std::copy_n(in, count, out);
        return;
    }
    for (std::size_t i = 0; i < count; ++i)
        volk_32fc_32f_dot_prod_32fc_u(
            out + i, in + i * d_factor, d_taps.data(), d_taps.size());
}

} // namespace gr::reedmuller
