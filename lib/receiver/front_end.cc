// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/front_end.h"

#include "receiver/carrier.h"
#include "support/require.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

//! The share of the resampled band that the passband may fill. The rest is the filter's
//! transition band, and a wide transition keeps the filter short.
constexpr double used_share = 0.7;

void check(const tuning& given)
{
    require_between("sample_rate", given.sample_rate, 1e-9, 1e12);
    require_between("symbol_rate",
                    given.symbol_rate,
                    given.sample_rate / max_resampled_samples_per_symbol,
                    given.sample_rate / 2);
    require_between(
        "search", given.search, 0, burst_demodulator::max_search * given.symbol_rate);
}

} // namespace

front_end::front_end(const tuning& tuning) : d_sample_rate(tuning.sample_rate)
{
    check(tuning);
    const double ratio = tuning.sample_rate / tuning.symbol_rate;
    d_output.search =
        std::clamp(tuning.search / tuning.symbol_rate, min_search, ratio / 2);

    // A billionth is far less than any clock's error.
    if (std::abs(ratio - std::round(ratio)) < 1e-9 * ratio &&
        std::round(ratio) <= max_samples_per_symbol) {
        d_output.samples_per_symbol = std::lround(ratio);
    } else {
        const double passband = pulse_half_width + d_output.search;
        std::size_t& slower = d_output.samples_per_symbol = 4;
        while (2 * passband > used_share * slower)
            slower *= 2;
        d_resampler.emplace(ratio, slower, passband);
        d_decimation = ratio / slower;
    }
    set_offset(tuning.offset);
}

void front_end::set_offset(double offset)
{
    require_between("offset", offset, -d_sample_rate / 2, d_sample_rate / 2);
    d_offset = offset / d_sample_rate;
    const double dc = -d_offset * d_decimation;
    d_output.dc_frequency =
        !d_resampler || std::abs(dc) < 0.5 ? std::optional(dc) : std::nullopt;
}

const std::vector<complex>& front_end::process(const complex* samples, std::size_t count)
{
    d_samples.resize(count);
    const auto* in = reinterpret_cast<const float*>(samples);
    std::transform(in,
                   in + 2 * count,
                   reinterpret_cast<float*>(d_samples.data()),
                   [](float x) { return std::abs(x) < 1e30F ? x : 0; });
    derotate(d_samples, { d_offset, 0, d_phase });
    d_phase = std::remainder(d_phase + d_offset * count, 1);
    if (d_resampler)
        d_samples = d_resampler->process(d_samples.data(), count);
    return d_samples;
}

} // namespace gr::reedmuller
