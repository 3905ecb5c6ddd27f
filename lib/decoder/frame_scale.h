// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>

namespace gr::reedmuller {

//! What the soft values of a frame are worth. The stop rule works that out before the
//! first pass, and the verdict reads it after the last.
struct frame_scale {
    float stated;         //!< The LLR of one step by the noise level; 0 with no level.
    float own;            //!< The same, guessed from the frame alone.
    float threshold_cost; //!< The paper's SNR threshold, in the caller's units.
    float mean;           //!< Of |y| as received.
    uint32_t erased;
    bool present; //!< The frame is not all erasures.
    bool usable;  //!< The frame is present, and is not hard bits.
    bool misfit;  //!< Its strength does not fit the level, or that has too little signal.
    bool vouched; //!< Its strength fits a level that the user has given.
};

} // namespace gr::reedmuller
