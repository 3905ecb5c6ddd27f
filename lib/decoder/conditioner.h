// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/code_shape.h"
#include "kernels/vector_kernels.h"
#include "support/rough_math.h"

#include <vector>

namespace gr::reedmuller {

//! A frame that is safe to compute with: finite, of moderate size, and padded with zeros.
//! Repeated bits are added up. A "step" is the unit of a soft value once it is quantised
//! to 8 bits.
struct clean_frame {
    const float* samples;
    int8_t* steps; //!< The samples in 8 bits, and positive for a 0.
    float gain;    //!< The steps in a sample of 1.
    float unit;    //!< What a step stands for, in the caller's units.
    //! The size of a step, over the size that it would have in a Gaussian frame of this
    //! strength. It is under 1 if the scale was set by the weak samples.
    float step_share;
    float mean; //!< Of |y| as received. Not finite if a sample is not.
    //! The cost that every word has where repeats of a bit disagree, in the caller's
    //! units.
    float base_cost;
    std::size_t erased;
    bool has_infinity;
    //! The frame looks like bits of 0 and 1, in which every 0 reads as an erasure.
    bool hard_bits;
};

//! How many steps the mean of |y| becomes on a Gaussian channel.
float typical_steps(const code_shape& shape);

//! The LLR of one step, for a Gaussian frame at the code's working SNR.
float working_nats_per_step(const code_shape& shape);

/*!
 * \brief Turns a frame of floats into 8-bit steps, whatever its samples hold.
 *
 * It adds up repeated bits, and takes its scale from the frame alone: from the mean of
 * |y|, or from an order statistic where the mean would round the weak samples away.
 */
class conditioner
{
public:
    conditioner(const code_shape& shape, const vector_kernels& kernels);

    //! How many bytes the steps of a frame need.
    std::size_t steps_size() const;

    //! The first look at a frame, which clean() needs.
    magnitudes measure(const float* soft)
    {
        return d_kernels.frame.measure(pad(soft), padded_size());
    }

    //! The frame's samples are valid until the next call.
    void clean(const float* soft, magnitudes found, int8_t* steps, clean_frame& frame);

    //! Sums over the steps of a frame, if one step is this LLR.
    reliability weigh(const int8_t* steps, uint32_t erased, float nats_per_step) const
    {
        reliability weighed =
            d_kernels.steps.weigh(steps, d_shape.sent, d_clip, nats_per_step);
        weighed.min_entropy +=
            static_cast<int>(erased) * (ln2 - weighed.min_entropy_of_zero);
        return weighed;
    }

    //! A lower bound on the sum of a weighed frame's `count` weakest steps.
    float weakest_sum(const reliability& weighed, std::size_t count) const
    {
        return weighed.clipped_sum - static_cast<int>(d_shape.sent - count) * d_clip;
    }

    //! The power sums of y / mean. The first is the number of samples that are not
    //! erased.
    power_sums powers_of(const float* soft, float mean)
    {
        return d_kernels.frame.sum_powers(pad(soft), padded_size(), 1 / mean);
    }

    //! The n samples as they are, padded to padded_size(). Valid until the next pad().
    const float* pad(const float* soft);
    std::size_t padded_size() const { return d_padded.size(); }

private:
    std::size_t deciding_rank(std::size_t samples) const;
    float magnitude_of_rank(const float* y, std::size_t rank) const;
    const float* fold(const float* padded);
    void rescale(const float* y, clean_frame& frame);

    const code_shape d_shape;
    const vector_kernels& d_kernels;
    const float d_typical_steps;
    const uint8_t d_clip;
    std::vector<float> d_padded;
    std::vector<float> d_folded;
    std::vector<float> d_normalised;
};

} // namespace gr::reedmuller
