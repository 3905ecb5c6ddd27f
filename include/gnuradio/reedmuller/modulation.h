// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

namespace gr::reedmuller {

//! A bit of 1 is positive. QPSK has its first bit in the real part. GMSK is for bursts
//! alone: it carries the symbols of BPSK with the constant envelope of an FSK chip.
enum class modulation_type { bpsk, qpsk, gmsk };

} // namespace gr::reedmuller
