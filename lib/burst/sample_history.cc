// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/sample_history.h"

#include "burst/tones.h"
#include "kernels/vector_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

void sample_history::append(const std::vector<complex>& samples)
{
    d_samples.insert(d_samples.end(), samples.begin(), samples.end());
}

void sample_history::copy(int64_t first,
                          std::size_t count,
                          std::vector<complex>& out) const
{
    // Whole vectors for the kernel; the excess is zeros.
    out.assign((count + slot_lanes) / slot_lanes * slot_lanes, 0);
    const int64_t from = std::max(first, d_first),
                  to = std::min<int64_t>(first + count, end());
    if (from < to)
        std::copy_n(&d_samples[from - d_first], to - from, &out[from - first]);

    const float peak =
        dispatch_kernels()
            .frame.measure(reinterpret_cast<float*>(out.data()), 2 * out.size())
            .peak;
    const float gain = peak > 1e-30F ? 1 / peak : 0;
    out.resize(count);
    for (complex& sample : out)
        sample *= gain;

    constexpr std::size_t piece_symbols = 32; // Enough to measure a power to 1 dB.
    if (d_band.dc_frequency)
        remove_tone(out, *d_band.dc_frequency, piece_symbols * d_band.samples_per_symbol);
}

void sample_history::forget_before(int64_t sample)
{
    // Only when that frees half, so that each sample moves about once.
    const int64_t stale = std::min(sample, end()) - d_first;
    if (2 * stale > static_cast<int64_t>(d_samples.size())) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + stale);
        d_first += stale;
    }
}

} // namespace gr::reedmuller
