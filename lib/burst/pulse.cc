// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/pulse.h"

#include "burst/gmsk.h"
#include "support/require.h"

#include <gnuradio/filter/firdes.h>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

constexpr std::size_t phases = 64;
// Between these taps, a straight line is within 0.01% of a pulse.
constexpr std::size_t fine_taps_per_symbol = 64;

} // namespace

std::size_t checked_samples_per_symbol(int samples_per_symbol)
{
    require_between("samples_per_symbol", samples_per_symbol, 2, max_samples_per_symbol);
    return samples_per_symbol;
}

const pulse_shape& pulse_shape::of(modulation_type modulation)
{
    static const pulse_shape root_raised_cosine(false), gaussian(true);
    return modulation == modulation_type::gmsk ? gaussian : root_raised_cosine;
}

pulse_shape::pulse_shape(bool gaussian)
    : d_gaussian(gaussian), d_coarse_taps(taps(places_per_symbol))
{
    const auto first = d_coarse_taps.begin(), last = d_coarse_taps.end();
    for (auto shifted = first; shifted != last; ++shifted)
        d_overlaps.push_back(std::inner_product(shifted, last, first, 0.0) /
                             places_per_symbol);
}

std::vector<float> pulse_shape::taps(std::size_t samples_per_symbol) const
{
    std::vector<float> taps(2 * pulse_half_span * samples_per_symbol + 1);
    if (d_gaussian)
        for (std::size_t i = 0; i < taps.size(); ++i)
            taps[i] = gmsk::main_pulse(double(i) / samples_per_symbol - pulse_half_span);
    else
        taps = gr::filter::firdes::root_raised_cosine(
            1, samples_per_symbol, 1, roll_off, taps.size());
    const double energy = std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
    for (float& tap : taps)
        tap *= std::sqrt(samples_per_symbol / energy);
    return taps;
}

double pulse_shape::response(double frequency) const
{
    double sum = 0;
    for (std::size_t i = 0; i < d_coarse_taps.size(); ++i)
        sum += d_coarse_taps[i] *
               std::cos(2 * M_PI * frequency *
                        (double(i) / places_per_symbol - pulse_half_span));
    return sum / places_per_symbol;
}

double pulse_shape::filtered_power() const
{
    const double one_side =
        std::inner_product(d_overlaps.begin(), d_overlaps.end(), d_overlaps.begin(), 0.0);
    return (2 * one_side - 1) / places_per_symbol;
}

// About four symbols to each side hold all but 0.01% of a pulse's energy, and make a
// length that VOLK handles without a scalar remainder.
matched_filter::matched_filter(const pulse_shape& pulse, double samples_per_symbol)
    : d_pulse(pulse), d_length(8 * std::lround(samples_per_symbol))
{
    const std::vector<float> fine = pulse.taps(fine_taps_per_symbol);
    for (std::size_t phase = 0; phase < phases; ++phase)
        for (std::size_t tap = 0; tap < d_length; ++tap) {
            const double time = tap + 1 - d_length / 2.0 - double(phase) / phases;
            const double place =
                (time / samples_per_symbol + pulse_half_span) * fine_taps_per_symbol;
            const auto below = static_cast<std::size_t>(place);
            d_taps.push_back(
                (fine[below] + (place - below) * (fine[below + 1] - fine[below])) /
                samples_per_symbol);
        }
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
