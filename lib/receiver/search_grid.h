// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The times and frequencies at which the receiver looks for preambles.

#include "burst/format.h"
#include "burst/pulse.h"

namespace gr::reedmuller::search_grid {

//! The samples are searched in blocks of this many symbols. A bin is one cycle a block.
constexpr int block_symbols = 512;

//! So many symbols of a block are tried as the start of a preamble. With more, the
//! shortest burst could end before its block does, and would have to wait for later
//! samples.
constexpr int starts_per_block = 320;
//! The symbols of a block before the first start.
constexpr int lead_symbols =
    block_symbols - starts_per_block - frame_format::preamble_symbols - pulse_half_span;

//! The energy_screen looks this often for each block, each time for a share of its
//! starts.
constexpr int looks_per_block = 4, look_symbols = starts_per_block / looks_per_block;

//! The trial frequencies are one step apart, which is 0.8 of a preamble's resolution.
//! Neighbouring steps form a band, and neighbouring bands a channel.
constexpr int bins_per_step = 3, steps_per_band = 23, bands_per_channel = 9;
constexpr double frequency_step = double{ bins_per_step } / block_symbols;
constexpr double band_width = steps_per_band * frequency_step;

} // namespace gr::reedmuller::search_grid
