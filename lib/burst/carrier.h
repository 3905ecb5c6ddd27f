// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Feed-forward carrier recovery. Loops would slip at the SNR where these codes work.

#include "burst/pulse.h"

#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/noise_level.h>

namespace gr::reedmuller {

//! Takes a frequency, in cycles per item, and a first phase, in cycles, out of items.
void derotate(std::vector<complex>& items, double frequency, double phase = 0);

/*!
 * \brief The frequency that is left in the symbols, in cycles per symbol.
 * \param known the symbols that were sent, or 0 where they are data.
 * \param range how far from 0 it may be.
 */
double residual_frequency(const std::vector<complex>& symbols,
                          const std::vector<complex>& known,
                          modulation_type modulation,
                          double range);

struct equalised {
    //! Times the conjugate of the channel, which is scaled to a mean amplitude of 1.
    std::vector<complex> symbols;
    noise_level noise; //!< Of a BPSK symbol.
};

//! Follows phase and gain, averaged over `reach` cells to each side.
equalised equalise(const std::vector<complex>& symbols,
                   const std::vector<complex>& known,
                   modulation_type modulation,
                   std::size_t reach);

} // namespace gr::reedmuller
