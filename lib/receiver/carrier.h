// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Feed-forward carrier recovery. A phase-locked loop would slip at the SNR where these
// codes work.

#include "burst/pulse.h"

#include <gnuradio/reedmuller/modulation.h>

namespace gr::reedmuller {

//! A carrier whose phase at item i is phase + frequency * i + drift * i^2 / 2 cycles.
struct carrier {
    double frequency = 0;
    double drift = 0;
    double phase = 0;
};

//! Takes a carrier out of samples or symbols.
void derotate(complex* items, std::size_t count, carrier turn);

inline void derotate(std::vector<complex>& items, carrier turn)
{
    derotate(items.data(), items.size(), turn);
}

/*!
 * \brief The steady frequency that is left in the symbols, in cycles per symbol.
 * \param known the symbols that were sent, or 0 where they are data.
 * \param range how far from 0 the frequency may be.
 */
double residual_frequency(const std::vector<complex>& symbols,
                          const std::vector<complex>& known,
                          modulation_type modulation,
                          double range);

} // namespace gr::reedmuller
