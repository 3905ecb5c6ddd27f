// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "noise/moments.h"

#include <gnuradio/reedmuller/noise_level.h>

namespace gr::reedmuller {

/*!
 * \brief The noise level that explains the moments of y = +-amplitude + noise.
 * \param quadrature the moments of the noise alone; may be empty.
 */
noise_level fit_noise_level(const moments& samples, const moments& quadrature);

} // namespace gr::reedmuller
