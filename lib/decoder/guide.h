// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/mother_code.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace gr::reedmuller {

/*!
 * \brief The word towards which the late passes of a frame are pulled (decision
 * feedback).
 *
 * A wrong word of a long code that costs little is right in most of its bits. So the
 * passes come in stages, and each stage decodes the frame plus a little of the cheapest
 * word of the stage before, be it a codeword or not. That makes a local search of the
 * passes. Words are still scored on the frame as it was received.
 */
class guide
{
public:
    //! So many passes fill a narrow round. The first stage has no guide.
    static constexpr std::size_t stage_passes = 32;

    //! Takes the best word of the first stage, which is packed and has n bits.
    void restart(const uint8_t* word, std::size_t n, float cost)
    {
        std::copy_n(word, packed_size(n), next_word());
        d_next_cost = cost;
    }

    //! Readies the guide of this pass, and returns the pass at which its stage ends.
    std::size_t begin(std::size_t pass)
    {
        if (pass % stage_passes == 0) {
            d_word = d_next_word;
            d_cost = std::exchange(d_next_cost, std::numeric_limits<float>::infinity());
        }
        return (pass / stage_passes + 1) * stage_passes;
    }

    //! Pulls the first rows of a frame. An erasure stays one, or the guide alone would
    //! decide it.
    void pull(int8_t* steps, std::size_t rows, int pull_steps) const
    {
        std::array<uint8_t, std::size_t{ 1 } << code::max_m> bits;
        unpack_bits(reinterpret_cast<const uint8_t*>(d_word.data()), rows, bits.data());
        for (std::size_t row = 0; row < rows; ++row) {
            const int16_t pulled =
                steps[row] + (bits[row] != 0 ? -pull_steps : pull_steps);
            steps[row] =
                steps[row] == 0 ? 0 : std::clamp<int16_t>(pulled, -INT8_MAX, INT8_MAX);
        }
    }

    //! Takes the cost of the next pass. Returns whether its word must go to next_word().
    //! The guide never follows itself, because the search would then stay where it is.
    bool offer(float cost)
    {
        const bool cheapest = cost < d_next_cost && cost != d_cost;
        d_next_cost = cheapest ? cost : d_next_cost;
        return cheapest;
    }

    uint8_t* next_word() { return reinterpret_cast<uint8_t*>(d_next_word.data()); }

private:
    mother_code::word_buffer d_word;
    mother_code::word_buffer d_next_word;
    float d_cost;
    float d_next_cost;
};

} // namespace gr::reedmuller
