// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/resampler.h"

#include <gnuradio/filter/firdes.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// The polyphase arms for each sample at the slower rate. This is GNU Radio's default.
constexpr double arms_per_sample = 32;

// These values follow Kaiser's formulas for a stop band that is 70 dB down. firdes
// derives the length from the attenuation by a rule that suits other windows, so it is
// given a higher attenuation.
constexpr double kaiser_beta = 6.8, length_as_attenuation_db = 95;

//! As a share of the slower rate. This limit leaves a transition band, however wide a
//! passband is asked for.
constexpr double widest_passband = 0.45;

std::vector<float> design(double in_rate, double out_rate, double passband, unsigned arms)
{
    // Aliases at the slower rate must fall outside the passband.
    const double slower = std::min(in_rate, out_rate);
    const double transition = slower - 2 * std::min(passband, widest_passband * slower);
    return gr::filter::firdes::low_pass_2(arms,
                                          arms * in_rate,
                                          slower / 2,
                                          transition,
                                          length_as_attenuation_db,
                                          gr::fft::window::WIN_KAISER,
                                          kaiser_beta);
}

} // namespace

resampler::resampler(double in_rate, double out_rate, double passband)
    : d_step(in_rate / out_rate),
      d_arms(std::clamp(std::ceil(arms_per_sample / d_step), 2.0, arms_per_sample)),
      d_taps(design(in_rate, out_rate, passband, d_arms)),
      d_filter(1 / d_step, d_taps, d_arms),
      d_first_time(-static_cast<int>(d_taps.size() / 2 / d_arms)),
      d_pending(d_filter.taps_per_filter() - 1)
{
}

std::vector<complex> resampler::process(const complex* samples, std::size_t count)
{
    d_pending.insert(d_pending.end(), samples, samples + count);
    const int starts =
        static_cast<int>(d_pending.size() + 1 - d_filter.taps_per_filter());
    if (starts <= 0)
        return {};
    // The filter's step is a float, so it may write a few samples more than the exact
    // count.
    std::vector<complex> out((starts + 1) / d_step * 1.001 + 2);
    int read = 0;
    out.resize(d_filter.filter(out.data(), d_pending.data(), starts, read));
    d_pending.erase(d_pending.begin(), d_pending.begin() + read);
    return out;
}

} // namespace gr::reedmuller
