// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/cleaner.h"

#include "receiver/impulses.h"

#include <cmath>

namespace gr::reedmuller {

cleaner::outcome cleaner::clean(complex* samples,
                                std::size_t count,
                                std::optional<double> dc_frequency,
                                double half_width)
{
    const float scale = blank_and_normalise(samples, count);
    constexpr double piece_symbols = 32; // Enough to measure a power to 1 dB.
    if (dc_frequency && std::abs(*dc_frequency) <= 0.5)
        remove_steady_tone(samples,
                           count,
                           *dc_frequency,
                           std::lround(piece_symbols * d_samples_per_symbol));
    const std::size_t carriers = d_tones.remove(samples, count, half_width);
    // Blank again: the carriers hid the weaker impulses, and subtracting a carrier turns
    // each blanked gap into a new impulse.
    if (carriers > 0)
        blank_impulses(samples, count);
    return { scale, carriers };
}

} // namespace gr::reedmuller
