// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

//! When the symbols of a burst peak, in samples.
struct symbol_clock {
    //! The fastest drift that is searched for: a cheap dongle is 100 ppm off by itself.
    static constexpr double max_drift = 150e-6;

    double first;
    double period;
};

//! Moves `clock` by up to half a symbol, to where the known symbols correlate best.
symbol_clock align_to_known(const matched_filter& filter,
                            const complex* samples,
                            symbol_clock clock,
                            const std::vector<complex>& known);

/*!
 * \brief Fits offset and drift to a whole burst, from the ripple of its power.
 * \param clock as align_to_known() found it from the first `known` symbols.
 */
symbol_clock fit_drift(const matched_filter& filter,
                       const complex* samples,
                       symbol_clock clock,
                       std::size_t known,
                       std::size_t symbols);

} // namespace gr::reedmuller
