// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Precoded GMSK with a modulation index of 0.5 and a BT of 0.5. Its signal is, to within
// 0.03% of its energy, the sum of j^i * symbol(i) * C0(t - i), where C0 is the main pulse
// of Laurent (1986). So it is BPSK with another pulse, and with a quarter turn from each
// symbol to the next.

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::reedmuller::gmsk {

//! A chip may switch off before its filter has let the last bits out. So at least this
//! many zeros follow the bit of the last symbol.
constexpr std::size_t tail_bits = 2;

//! C0, at a time in symbols from its peak.
double main_pulse(double time);

//! A 1 for each symbol that equals the one before it, and then the tail.
std::vector<uint8_t> precode(const std::vector<std::complex<float>>& symbols);

/*!
 * \brief Writes the signal of precoded bits, with an amplitude of 0.5.
 *
 * The amplitude rises before the first bit, and falls during the tail.
 * \param first_peak when the first symbol peaks, in symbols. It must be 3 or more.
 */
void modulate(const std::vector<uint8_t>& bits,
              std::size_t samples_per_symbol,
              std::size_t first_peak,
              std::vector<std::complex<float>>& samples);

} // namespace gr::reedmuller::gmsk
