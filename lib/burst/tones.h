// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

/*!
 * \brief Subtracts a steady tone of a known frequency, in cycles per sample.
 *
 * Pieces of `piece` samples count by how quiet they are, so that the mean of a strong
 * burst next door is not taken for the tone.
 */
void remove_tone(std::vector<complex>& samples, double frequency, std::size_t piece);

} // namespace gr::reedmuller
