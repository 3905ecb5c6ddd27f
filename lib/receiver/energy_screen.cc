// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/energy_screen.h"

#include "receiver/impulses.h"
#include "receiver/search_grid.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

using search_grid::band_width;
using search_grid::look_symbols;

// The spectrum is Welch's, from Hann windows that overlap by half. Five looks make a
// prefix.
constexpr int frames_per_look = 3, summed_looks = 5;
constexpr double frame_symbols = 2.0 * look_symbols / frames_per_look;
// Such windows weigh the samples unevenly, which raises the variance of an energy this
// much.
constexpr double window_loss = 19.0 / 18;

// The threshold lies this many standard deviations below the energy of a burst at the
// Es/N0 where rate 1/4 stops working. The lower rates have three preambles, and so three
// chances.
constexpr double weakest_esn0 = 0.316, reserve_deviations = 4.2;

// The floor comes from the bands within some symbol rates. The quiet ones are those near
// the quietest, which in flat noise is about 2 deviations below the mean.
constexpr int floor_bands = 6.5 / band_width;
constexpr float quiet_deviations = 4.5F;
// The quiet bands must span 5 symbol rates, so that a burst's own bands are few among
// them.
constexpr int least_quiet_bands = 5 / band_width;

// A bin is a line if it is this much above the median of its neighbours, which noise is
// once in 500 times. The neighbours cover three times the main lobe of a strong carrier.
constexpr float line_over_median = 2;
constexpr int line_neighbours = 12;

//! The median of some of the values, which are spread evenly.
float rough_median(const std::vector<float>& values)
{
    std::array<float, 63> some{};
    for (std::size_t i = 0; i < some.size(); ++i)
        some[i] = values[i * values.size() / some.size()];
    std::nth_element(some.begin(), some.begin() + some.size() / 2, some.end());
    return some[some.size() / 2];
}

} // namespace

energy_screen::energy_screen(const baseband& input,
                             double period,
                             int highest_band,
                             const pulse_shape& pulse)
    : d_input(input),
      d_period(period),
      d_highest_band(highest_band),
      d_measured_bands(
          std::clamp<int>((input.flat * period - pulse_half_width) / band_width,
                          highest_band,
                          highest_band + floor_bands)),
      d_fft(fast_fft_size(frame_symbols * period), fourier_transform::forward),
      d_bins_per_band(band_width * d_fft.size() / period),
      d_half_bins(std::ceil((d_measured_bands + pulse_half_width / band_width) *
                            d_bins_per_band) +
                  2),
      d_window(std::lround(frame_symbols * period)),
      d_power(2 * d_half_bins + 1),
      d_energies(2 * d_measured_bands + 1),
      d_open(2 * highest_band + 1, true)
{
    for (std::size_t i = 0; i < d_window.size(); ++i)
        d_window[i] = std::pow(std::sin(M_PI * (i + 0.5) / d_window.size()), 2);
    const int reach = pulse_half_width / band_width * d_bins_per_band;
    for (int bin = -reach; bin <= reach; ++bin)
        d_filter.push_back(std::pow(pulse.response(bin * period / d_fft.size()), 2));
    d_deviation =
        std::sqrt(window_loss * pulse.filtered_power() / (summed_looks * look_symbols));
    d_threshold =
        weakest_esn0 * pulse.filtered_power() / d_deviation - reserve_deviations;
}

//! The sum of one look's periodograms. Each is divided by its own median, so that neither
//! a step of the gain nor a short, loud signal outweighs the others.
std::vector<float> energy_screen::spectrum_before(double end)
{
    std::vector<float> sum(d_power.size());
    complex* frame = d_fft.input();
    for (int later = 0; later < frames_per_look; ++later) {
        const int64_t first =
            std::llround(end - later * d_period * frame_symbols / 2) - d_window.size();
        const auto [samples, count] = d_input.samples.copy(first, d_window.size(), frame);
        blank_and_normalise(samples, count);
        volk_32fc_32f_multiply_32fc(frame, frame, d_window.data(), d_window.size());
        d_fft.execute();
        d_fft.powers(-d_half_bins, d_power.size(), d_power.data());
        // The median of the noise's power is ln 2 of its mean. The samples' peak is 1, so
        // anything under the least median is rounding.
        constexpr float least_median = 1e-12F;
        const float scale = M_LN2 / std::max(rough_median(d_power), least_median);
        for (std::size_t bin = 0; bin < sum.size(); ++bin)
            sum[bin] += scale * d_power[bin];
    }
    return sum;
}

//! Replaces each carrier by the level around it, or the bands near it would never be
//! ruled out.
void energy_screen::level_lines()
{
    const std::vector<float> before = d_power;
    const float usual = rough_median(before);
    std::array<float, 2 * line_neighbours + 1> around{};
    for (std::size_t first = 0; first + around.size() <= before.size(); ++first) {
        const std::size_t bin = first + line_neighbours;
        if (before[bin] <= line_over_median * usual)
            continue;
        std::copy_n(&before[first], around.size(), around.begin());
        std::nth_element(around.begin(), around.begin() + line_neighbours, around.end());
        if (before[bin] > line_over_median * around[line_neighbours])
            std::fill_n(&d_power[bin - 1], 3, around[line_neighbours]);
    }
}

//! \return the mean energy of the quiet bands, or -1 if they are too few.
float energy_screen::floor_around(int band) const
{
    const float *middle = &d_energies[d_measured_bands],
                *first = middle + std::max(band - floor_bands, -d_measured_bands),
                *end = middle + std::min(band + floor_bands, d_measured_bands) + 1;
    const float limit =
        *std::min_element(first, end) * (1 + quiet_deviations * d_deviation);
    float sum = 0;
    int count = 0;
    for (const float* energy = first; energy != end; ++energy) {
        sum += *energy <= limit ? *energy : 0;
        count += *energy <= limit;
    }
    return count < least_quiet_bands ? -1 : sum / count;
}

const std::vector<bool>& energy_screen::look(double end)
{
    if (d_highest_band == 0 || 2 * d_measured_bands < least_quiet_bands)
        return d_open;
    // At the start of a stream, the earlier looks are made up for.
    for (int earlier = summed_looks - 1 - d_spectra.size(); earlier >= 0; --earlier)
        d_spectra.push_back(spectrum_before(end - earlier * look_symbols * d_period));
    std::fill(d_power.begin(), d_power.end(), 0);
    for (const std::vector<float>& spectrum : d_spectra)
        for (std::size_t bin = 0; bin < d_power.size(); ++bin)
            d_power[bin] += spectrum[bin];
    d_spectra.pop_front();
    level_lines();

    for (int band = -d_measured_bands; band <= d_measured_bands; ++band)
        volk_32f_x2_dot_prod_32f(
            &d_energies[d_measured_bands + band],
            &d_power[d_half_bins + std::lround(band * d_bins_per_band) -
                     d_filter.size() / 2],
            d_filter.data(),
            d_filter.size());
    // The floor hardly changes from one band to the next, so neighbours share it.
    constexpr int sharing = search_grid::bands_per_channel;
    float floor = 0;
    for (int band = -d_highest_band; band <= d_highest_band; ++band) {
        if ((band + d_highest_band) % sharing == 0)
            floor = floor_around(std::min(band + sharing / 2, d_highest_band));
        // The middle band is where the user expects the signal, so it is always searched.
        d_open[d_highest_band + band] =
            band == 0 ||
            d_energies[d_measured_bands + band] > floor * (1 + d_threshold * d_deviation);
    }
    return d_open;
}

} // namespace gr::reedmuller
