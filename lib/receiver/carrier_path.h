// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/rake.h"

namespace gr::reedmuller {

//! The phase of a burst's carrier at the middle of each cell. It is linear in between.
struct carrier_path {
    std::vector<double> times;  //!< In nominal symbols, from the start of the burst.
    std::vector<double> phases; //!< In cycles.
    bool stepped = false;       //!< Whether the frequency has jumped.
    //! Whether in some cell the phase had next to nothing to do with that of the cell
    //! before.
    bool was_lost = false;

    //! Whether two paths of one burst would give about the same symbols.
    bool is_near(const carrier_path& other) const;

    //! Takes the carrier out of samples, in which the burst has this `nominal` clock.
    void remove_from(std::vector<complex>& samples, symbol_clock nominal) const;

    //! The straight line that best fits the frequency.
    struct trend {
        double frequency; //!< At the start of the burst, in cycles per symbol.
        double drift;     //!< In cycles per symbol, each symbol.
    };
    trend fit() const;

    //! From the lowest frequency to the highest, in cycles per symbol.
    double span() const;
};

} // namespace gr::reedmuller
