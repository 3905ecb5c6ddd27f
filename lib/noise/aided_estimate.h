// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/noise_level.h>

#include <complex>

namespace gr::reedmuller {

/*!
 * \brief The noise level of carrier-locked symbols, from those that are known.
 * \param known +-1 where a symbol is known, else 0. At least two must be known.
 */
noise_level aided_noise_level(const std::complex<float>* symbols,
                              const std::complex<float>* known,
                              std::size_t count);

} // namespace gr::reedmuller
