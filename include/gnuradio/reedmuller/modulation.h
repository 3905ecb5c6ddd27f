// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

namespace gr::reedmuller {

//! A bit of 1 is positive. QPSK has its first bit in the real part.
enum class modulation_type { bpsk, qpsk };

} // namespace gr::reedmuller
