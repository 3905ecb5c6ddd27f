// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

/*!
 * \brief Sets to 0 the samples that stand far above those around them.
 * \return the largest real or imaginary part that is left.
 */
float blank_impulses(complex* samples, std::size_t count);

} // namespace gr::reedmuller
