// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/cleaner.h"

#include "receiver/impulses.h"

#include <limits>

namespace gr::reedmuller {

std::size_t
cleaner::copy(int64_t first, std::size_t count, band within, std::vector<complex>& out)
{
    const auto [samples, size] = d_history.copy(first, count, out);
    const float peak = blank_impulses(samples, size);
    const float gain = peak > std::numeric_limits<float>::min() ? 1 / peak : 0;
    for (std::size_t i = 0; i < size; ++i)
        samples[i] *= gain;

    constexpr std::size_t piece_symbols = 32; // Enough to measure a power to 1 dB.
    if (d_stream.dc_frequency)
        remove_steady_tone(
            samples, size, *d_stream.dc_frequency, piece_symbols * samples_per_symbol());
    const std::size_t carriers = d_tones.remove(samples, size, within);
    // Blank again: the carriers hid the weaker impulses, and subtracting a carrier turns
    // each blanked gap into a new impulse.
    if (carriers > 0)
        blank_impulses(samples, size);
    return carriers;
}

} // namespace gr::reedmuller
