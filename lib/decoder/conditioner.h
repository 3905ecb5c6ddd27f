// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/vector_kernels.h"

#include <vector>

namespace gr::reedmuller {

//! A frame that is safe to compute with: finite, of moderate size, padded with zeros.
struct clean_frame {
    const float* samples;
    float typical; //!< The usual magnitude of a sample; 1 if all are erased.
    float peak;    //!< No magnitude is larger.
    float unit;    //!< What a sample of 1 stands for, in the caller's units.
    bool usable;   //!< Whether any sample is not an erasure.
};

//! Finds the scale of a frame from its own samples, whatever they hold.
class conditioner
{
public:
    conditioner(std::size_t n, const frame_kernels& kernels);

    //! n, rounded up for the frame kernels.
    std::size_t padded_size() const { return d_copy.size(); }

    //! The n samples as they are, padded. Valid until the next call.
    const float* pad(const float* soft);

    //! Valid until the next call.
    clean_frame clean(const float* soft);

private:
    clean_frame repair(const float* soft);

    std::size_t d_n;
    const frame_kernels& d_kernels;
    std::vector<float> d_copy;
};

} // namespace gr::reedmuller
