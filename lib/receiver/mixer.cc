// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/mixer.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::reedmuller {

void derotate(complex* samples, std::size_t count, double frequency, double phase)
{
    if (frequency == 0 && phase == 0)
        return;
    // The rotation within a block comes from a table, and that from block to block has
    // double precision. So no rounding error builds up.
    constexpr std::size_t block = 32;
    std::array<complex, block> table;
    const std::complex<double> step = std::polar(1.0, -2 * M_PI * frequency);
    std::complex<double> leap = 1, start = std::polar(1.0, -2 * M_PI * phase);
    for (complex& entry : table) {
        entry = complex(leap);
        leap *= step;
    }
    for (std::size_t first = 0; first < count; first += block, start *= leap) {
        const complex turn(start);
        for (std::size_t i = 0; i < std::min(block, count - first); ++i)
            samples[first + i] *= turn * table[i];
    }
}

} // namespace gr::reedmuller
