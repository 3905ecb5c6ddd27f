// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>
#include <cstring>

namespace gr::reedmuller {

//! out[i] = from[places[i]]. Reading four places at once saves a third of the loads.
inline void
gather_bytes(const int8_t* from, const uint16_t* places, std::size_t count, int8_t* out)
{
    std::size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        uint64_t four = 0;
        std::memcpy(&four, places + i, sizeof four);
        for (std::size_t j = 0; j < 4; ++j)
            out[i + j] = from[static_cast<uint16_t>(four >> 16 * j)];
    }
    for (; i < count; ++i)
        out[i] = from[places[i]];
}

} // namespace gr::reedmuller
