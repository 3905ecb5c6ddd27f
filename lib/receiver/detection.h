// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cmath>

namespace gr::reedmuller {

//! Where a preamble seems to be.
struct detection {
    double time = 0;      //!< When the first symbol peaks, in samples.
    double frequency = 0; //!< In cycles per symbol, in the middle of the preamble.
    double drift = 0;     //!< In cycles per symbol, each symbol.
    float score = 0;      //!< The power of the correlation, over that of noise.
    double power = 0;     //!< The same at the scale of the samples.
    int sense = 0;        //!< As in a rake.

    //! Whether the two are so near in frequency that they may be views of one preamble.
    bool shares_band(const detection& other) const
    {
        // The edges of a preamble's spectrum are alike, so it has a side lobe one symbol
        // rate away. Two bursts are wider than this.
        constexpr double lobe_frequency = 1.02;
        return std::abs(frequency - other.frequency) < lobe_frequency;
    }
};

} // namespace gr::reedmuller
