// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/burst_samples.h"
#include "receiver/path_beam.h"

namespace gr::reedmuller {

//! What is known of a burst when its carrier is searched for.
struct carrier_clues {
    const std::vector<complex>&
        known; //!< The symbols that were sent, or 0 where they are data.
    modulation_type modulation;
    float esn0; //!< As a ratio. A rough value will do.
    path_beam::reach reach;
    std::size_t aligned = 0; //!< How many symbols at the start the clock was aligned to.
    double clock_deviation = 0; //!< How far off a clock of GMSK may be, or 0 to leave it.
};

/*!
 * \brief Searches for the path of a burst's carrier.
 *
 * It feeds a path_beam with a few cells at a time, and tunes the matched filter to the
 * best survivor. So the carrier may move by more than the width of the burst.
 *
 * The squared symbols of GMSK show the carrier only at the right times, and show those
 * times only with the right carrier (de Buda, 1972). So for GMSK, the `clock` is followed
 * too.
 */
path_beam
follow_carrier(const clean_burst& burst, symbol_clock& clock, const carrier_clues& clues);

} // namespace gr::reedmuller
