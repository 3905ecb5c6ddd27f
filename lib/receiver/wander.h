// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

/*!
 * \brief Takes the wandering phase of an FSK chip out of the symbols of a GMSK burst.
 *
 * An error of the modulation index makes the phase a random walk, and a crystal that
 * settles bends the frequency. So phase and frequency are a hidden Markov chain with one
 * step a cell, which the forward-backward algorithm estimates on a grid (Peleg, Shamai
 * and Galan, 2000). Unlike a loop, it cannot slip for good.
 *
 * \param known the symbols that were sent, or 0 where they are data.
 * \param always if false, the symbols stay as they are if a steady phase explains them
 * better.
 */
void remove_wander(std::vector<complex>& symbols,
                   const std::vector<complex>& known,
                   bool always);

//! Of several readings of one burst, the one whose symbols are likeliest under that
//! chain.
std::size_t likeliest_reading(const std::vector<std::vector<complex>>& readings,
                              const std::vector<complex>& known);

} // namespace gr::reedmuller
