// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

//! Takes a carrier out of samples. Its phase at sample i is phase + frequency * i cycles.
void derotate(complex* samples, std::size_t count, double frequency, double phase = 0);

} // namespace gr::reedmuller
