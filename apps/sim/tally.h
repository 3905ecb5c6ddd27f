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
    uint64_t stated_errors = 0; //!< The sum of the error probabilities, in `stated_unit`.
    uint64_t rejected = 0;      //!< Frames that are not ok.
    uint64_t missed_errors = 0; //!< Frames that are ok, and wrong.

    static constexpr double stated_unit = 0x1p-30;

    tally& operator+=(const tally& other)
    {
        frames += other.frames;
        frame_errors += other.frame_errors;
        bit_errors += other.bit_errors;
        ml_errors += other.ml_errors;
        passes += other.passes;
        operations += other.operations;
        stated_errors += other.stated_errors;
        rejected += other.rejected;
        missed_errors += other.missed_errors;
        return *this;
    }
};

} // namespace gr::reedmuller::apps
