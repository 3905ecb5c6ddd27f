// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/rake.h"

namespace gr::reedmuller {

//! Moves `clock` by up to half a symbol, to where the known symbols correlate best.
symbol_clock
align_to_known(const rake& input, symbol_clock clock, const std::vector<complex>& known);

/*!
 * \brief Fits offset and drift to a whole burst, from the ripple of its power.
 * \param clock as align_to_known() found it from the first `known` symbols.
 */
symbol_clock
fit_drift(const rake& input, symbol_clock clock, std::size_t known, std::size_t symbols);

} // namespace gr::reedmuller
