// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/rake.h"

namespace gr::reedmuller {

//! Moves `clock` by up to half a symbol, to where the known symbols correlate best.
symbol_clock
align_to_known(const rake& input, symbol_clock clock, const std::vector<complex>& known);

/*!
 * \brief Fits the clock's offset and drift to a whole burst of BPSK or QPSK.
 *
 * It uses the ripple of the power at the symbol rate (Oerder and Meyr, 1988), which GMSK
 * does not have. The pilots decide whether the drift is larger than that of ordinary
 * crystals.
 *
 * \param clock as align_to_known() found it from the first `aligned` symbols.
 * \param known all symbols of the burst, with 0 for data.
 */
symbol_clock fit_drift(const rake& input,
                       symbol_clock clock,
                       std::size_t aligned,
                       const std::vector<complex>& known);

} // namespace gr::reedmuller
