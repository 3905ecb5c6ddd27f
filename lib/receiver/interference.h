// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Weights for the symbols of a burst while another station transmits over a part of it.

#include "burst/pulse.h"

namespace gr::reedmuller {

/*!
 * \brief Weighs each symbol by the burst's usual noise power over its own noise power.
 *
 * The noise power is a hidden Markov chain that is mostly at its usual level, and at
 * times jumps to a higher one. The forward-backward algorithm estimates it. In plain
 * noise every weight is 1. The interference must cover less than half of the symbols.
 *
 * \param errors the squared distance of each symbol from what was probably sent.
 * \param least_level noise under this power counts as usual.
 */
std::vector<float> noise_weights(const std::vector<float>& errors, float least_level);

//! Such weights from the symbols' powers alone, for use before the channel is known.
//! Power cannot tell interference from the peak of a fading signal, so only a large rise
//! counts.
std::vector<float> power_weights(const std::vector<float>& powers);
std::vector<float> power_weights(const std::vector<complex>& symbols);

//! The symbols with each loud stretch turned down, so that it cannot mislead an
//! estimator.
std::vector<complex> limited(std::vector<complex> symbols);

} // namespace gr::reedmuller
