// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>

namespace gr::reedmuller::apps {

//! Counts over some frames. They are integers, so the order of adding cannot matter.
struct tally {
    uint64_t frames = 0;
    uint64_t frame_errors = 0;
    uint64_t bit_errors = 0;
    uint64_t ml_errors = 0; //!< Errors whose output is likelier than the sent word.
    uint64_t passes = 0;
    uint64_t operations = 0;

    tally& operator+=(const tally& other)
    {
        frames += other.frames;
        frame_errors += other.frame_errors;
        bit_errors += other.bit_errors;
        ml_errors += other.ml_errors;
        passes += other.passes;
        operations += other.operations;
        return *this;
    }
};

} // namespace gr::reedmuller::apps
