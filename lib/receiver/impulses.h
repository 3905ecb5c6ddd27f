// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

/*!
 * \brief A noise blanker: sets to 0 each sample that is far above the local median.
 * \return the largest real or imaginary part that is left.
 */
float blank_impulses(complex* samples, std::size_t count);

//! Blanks the impulses, and scales the samples to a peak of 1, so that no power
//! overflows. \return the factor that the samples were divided by.
float blank_and_normalise(complex* samples, std::size_t count);

} // namespace gr::reedmuller
