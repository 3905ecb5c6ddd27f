// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/code_shape.h"
#include "kernels/vector_kernels.h"

#include <vector>

namespace gr::reedmuller {

//! A frame that is safe to compute with: finite, of moderate size, padded with zeros.
//! Repeated bits are added up. The decoder's own unit is the "step" of 8 bits.
struct clean_frame {
    const float* samples;
    int8_t* steps;   //!< The same rounded, and positive for a 0.
    float gain;      //!< The steps in a sample of 1.
    float unit;      //!< What a step stands for, in the caller's units.
    float mean;      //!< Of |y| as received. Not finite if a sample is not.
    float base_cost; //!< What repeats that disagree cost any word, in the caller's units.
    std::size_t erased;
    bool has_infinity;
    bool hard_bits; //!< It looks like bits of 0 and 1, in which every 0 reads as an
                    //!< erasure.
};

//! Finds the scale of a frame from its own samples, whatever they hold.
class conditioner
{
public:
    conditioner(const code_shape& shape, const vector_kernels& kernels);

    //! The steps that a typical sample becomes.
    float typical_steps() const { return d_typical_steps; }

    //! The room that the steps of a frame need.
    std::size_t steps_size() const;

    //! The frame's samples are valid until the next call.
    void clean(const float* soft, int8_t* steps, clean_frame& frame);

    //! The n samples as they are, padded to padded_size(). Valid until the next pad().
    const float* pad(const float* soft);
    std::size_t padded_size() const { return d_padded.size(); }

private:
    std::size_t deciding_rank(std::size_t samples) const;
    const float* fold(const float* padded);
    void rescale(const float* y, clean_frame& frame);

    const code_shape d_shape;
    const vector_kernels& d_kernels;
    const float d_typical_steps;
    std::vector<float> d_padded;
    std::vector<float> d_folded;
    std::vector<float> d_tamed;
};

} // namespace gr::reedmuller
