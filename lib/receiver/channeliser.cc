// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/channeliser.h"

#include "receiver/impulses.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::reedmuller {
namespace {

//! To each side, in symbol rates: the bands of a channel, and a burst in the outermost.
constexpr double channel_passband =
    search_grid::bands_per_channel * search_grid::band_width / 2 + pulse_half_width;

std::size_t narrow_size(std::size_t wide_size, double period)
{
    return std::lround(wide_size * channeliser::samples_per_symbol / period);
}

//! A fast size for the large FFT, for which the small FFT is as fast as it can be too.
std::size_t wide_size(double period)
{
    const double least = search_grid::block_symbols * period;
    const auto slowness = [&](std::size_t size) {
        return std::max<std::size_t>(largest_prime_factor(narrow_size(size, period)), 7);
    };
    std::size_t best = fast_fft_size(least);
    for (std::size_t size = best; size < 1.2 * least; size = fast_fft_size(size + 1))
        if (slowness(size) < slowness(best))
            best = size;
    return best;
}

} // namespace

channeliser::channeliser(const baseband& input, double period)
    : d_input(input),
      d_period(period),
      d_wide(wide_size(period), fourier_transform::forward),
      d_narrow(narrow_size(d_wide.size(), period), fourier_transform::reverse),
      d_response(std::min(d_wide.size(), d_narrow.size()), 1.0F / d_wide.size()),
      d_samples(block_samples)
{
    // A raised cosine keeps the filter short, so the block's two ends stay apart.
    constexpr double edge = samples_per_symbol / 2.0;
    const int lowest = -static_cast<int>(d_response.size() / 2);
    for (int i = 0; d_wide.size() > d_narrow.size() && i < d_narrow.size(); ++i) {
        const double outside =
            std::abs(lowest + i) * period / d_wide.size() - channel_passband;
        d_response[i] *=
            (1 + std::cos(M_PI * std::max(outside, 0.0) / (edge - channel_passband))) / 2;
    }
}

void channeliser::load(int64_t end)
{
    d_end = end;
    const auto [samples, count] =
        d_input.samples.copy(end - d_wide.size(), d_wide.size(), d_wide.input());
    d_scale = blank_and_normalise(samples, count);
    d_is_transformed = false;

    const auto in_channel = [&](const complex* sample) -> std::size_t {
        const double before_end = d_wide.input() + d_wide.size() - sample;
        return std::max(block_samples - before_end * d_narrow.size() / d_wide.size(),
                        0.0);
    };
    d_first = in_channel(samples);
    d_count = in_channel(samples + count) - d_first;
}

//! \return the samples of the channel around a bin of the large FFT.
const complex* channeliser::filter(int centre)
{
    if (centre == 0 && d_wide.size() == d_narrow.size())
        return d_wide.input();
    if (!std::exchange(d_is_transformed, true))
        d_wide.execute();
    const int lowest = -static_cast<int>(d_response.size() / 2);
    int from = d_wide.index_of(centre + lowest), to = d_narrow.index_of(lowest);
    for (const float gain : d_response) {
        d_narrow.input()[to] = gain * d_wide.output()[from];
        from = from + 1 == d_wide.size() ? 0 : from + 1;
        to = to + 1 == d_narrow.size() ? 0 : to + 1;
    }
    d_narrow.execute();
    return d_narrow.output();
}

channeliser::channel channeliser::cut(double frequency)
{
    const int centre = std::lround(frequency / d_period * d_wide.size());
    std::copy_n(filter(centre) + d_narrow.size() - block_samples,
                block_samples,
                d_samples.begin());

    std::optional<double> dc = d_input.dc_frequency;
    if (dc)
        dc =
            std::remainder(*dc * d_wide.size() - centre, d_wide.size()) / d_narrow.size();
    return { d_samples.data(), centre * d_period / d_wide.size(), dc, d_first, d_count };
}

} // namespace gr::reedmuller
