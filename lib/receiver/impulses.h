// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

/*!
 * \brief A noise blanker: sets to 0 each sample that is far above the local median.
 * \return the largest real or imaginary part that is left.
 */
float blank_impulses(complex* samples, std::size_t count);

} // namespace gr::reedmuller
