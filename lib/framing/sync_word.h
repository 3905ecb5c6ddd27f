// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/modulation.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::reedmuller {

//! How a demodulator displaces the values of a frame: value i arrives at position i +
//! shift[i % 2], counted from the frame's start.
using value_shifts = std::array<int, 2>;

//! The three cases: no swap, I and Q swapped in a frame that starts on I, and I and Q
//! swapped in a frame that starts on Q. Together with one sign for the even values and
//! one for the odd values, these cover every rotation of QPSK.
constexpr std::array<value_shifts, 3> qpsk_shifts{ { { 0, 0 }, { 1, -1 }, { -1, 1 } } };

/*!
 * \brief The bits of a sync word from a string of 0s and 1s; "" is the default word.
 * \throws std::invalid_argument if no receiver of this modulation could rely on the word.
 */
std::vector<uint8_t> parse_sync_word(const std::string& text,
                                     modulation_type modulation = modulation_type::bpsk);

} // namespace gr::reedmuller
