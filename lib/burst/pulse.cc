// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/pulse.h"

#include "support/require.h"

#include <gnuradio/filter/firdes.h>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

constexpr std::size_t phases = 64;

} // namespace

double pulse_response(double frequency)
{
    const double slope = (pulse_half_width - std::abs(frequency)) / roll_off;
    return std::sin(M_PI / 2 * std::clamp(slope, 0.0, 1.0));
}

double filtered_pulse(double time)
{
    const double x = time + 1e-7; // Avoids the points where the formula is 0 / 0.
    return std::sin(M_PI * x) / (M_PI * x) * std::cos(M_PI * roll_off * x) /
           (1 - std::pow(2 * roll_off * x, 2));
}

std::size_t checked_samples_per_symbol(int samples_per_symbol)
{
    require_between("samples_per_symbol", samples_per_symbol, 2, max_samples_per_symbol);
    return samples_per_symbol;
}

std::vector<float> pulse_taps(std::size_t samples_per_symbol)
{
    auto taps = gr::filter::firdes::root_raised_cosine(
        1, samples_per_symbol, 1, roll_off, 2 * pulse_half_span * samples_per_symbol + 1);
    const double energy = std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
    for (float& tap : taps)
        tap *= std::sqrt(samples_per_symbol / energy);
    return taps;
}

// Four symbols to each side hold all but 0.01% of the pulse's energy, and make a length
// that VOLK handles without a scalar remainder.
matched_filter::matched_filter(std::size_t samples_per_symbol)
    : d_length(8 * samples_per_symbol)
{
    const auto fine = pulse_taps(samples_per_symbol * phases);
    const std::size_t first = fine.size() / 2 - (d_length / 2 - 1) * phases;
    for (std::size_t phase = 0; phase < phases; ++phase)
        for (std::size_t tap = 0; tap < d_length; ++tap)
            d_taps.push_back(fine[first + tap * phases - phase] / samples_per_symbol);
}

complex matched_filter::at(const complex* samples, double time) const
{
    const auto fine = static_cast<std::size_t>(std::llrint(time * phases));
    complex result;
    volk_32fc_32f_dot_prod_32fc_u(&result,
                                  samples + fine / phases - (d_length / 2 - 1),
                                  &d_taps[fine % phases * d_length],
                                  d_length);
    return result;
}

} // namespace gr::reedmuller
