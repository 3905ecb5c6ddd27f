// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/front_end.h"

#include "receiver/carrier.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

constexpr double least_search = 0.05, most_search = 200; // In symbol rates.
constexpr double most_samples_per_symbol = 65536;

//! Of the resampled band. The rest is the filter's transition, which keeps it short.
constexpr double used_share = 0.7;

void check(const tuning& given)
{
    require_between("sample_rate", given.sample_rate, 1e-9, 1e12);
    require_between("symbol_rate",
                    given.symbol_rate,
                    given.sample_rate / most_samples_per_symbol,
                    given.sample_rate / 2);
    require_between(
        "offset", given.offset, -given.sample_rate / 2, given.sample_rate / 2);
    require_between("search", given.search, 0, most_search * given.symbol_rate);
}

} // namespace

front_end::front_end(const tuning& tuning)
{
    check(tuning);
    const double ratio = tuning.sample_rate / tuning.symbol_rate;
    d_offset = tuning.offset / tuning.sample_rate;
    d_output.search =
        std::clamp(tuning.search / tuning.symbol_rate, least_search, ratio / 2);

    // A billionth is far less than any clock's error.
    if (std::abs(ratio - std::round(ratio)) < 1e-9 * ratio &&
        std::round(ratio) <= max_samples_per_symbol) {
        d_output.samples_per_symbol = std::lround(ratio);
        d_output.dc_frequency = -d_offset;
        return;
    }
    const double passband = pulse_half_width + d_output.search;
    std::size_t& slower = d_output.samples_per_symbol = 4;
    while (2 * passband > used_share * slower)
        slower *= 2;
    d_resampler.emplace(ratio, slower, passband);
    if (std::abs(d_offset * ratio) < slower / 2.0)
        d_output.dc_frequency = -d_offset * ratio / slower;
}

const std::vector<complex>& front_end::process(const complex* samples, std::size_t count)
{
    d_samples.resize(count);
    const auto* in = reinterpret_cast<const float*>(samples);
    std::transform(in,
                   in + 2 * count,
                   reinterpret_cast<float*>(d_samples.data()),
                   [](float x) { return std::abs(x) < 1e30F ? x : 0; });
    if (d_offset != 0) {
        derotate(d_samples, { d_offset, 0, d_phase });
        d_phase = std::remainder(d_phase + d_offset * count, 1);
    }
    if (d_resampler)
        d_samples = d_resampler->process(d_samples.data(), count);
    return d_samples;
}

} // namespace gr::reedmuller
