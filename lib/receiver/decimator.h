// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

//! A Kaiser low-pass filter that keeps one sample in `factor`. It has no state, so its
//! output does not depend on how a stream is cut.
class decimator
{
public:
    //! The share of the output's sample rate that is passed unchanged, to each side of 0.
    static constexpr double passband = 0.32;

    //! The highest factor that passes `half_width` cycles per input sample, or else 1.
    static std::size_t factor_for(double half_width);

    explicit decimator(std::size_t factor);

    std::size_t factor() const { return d_factor; }

    //! How many input samples an output needs to each side of its own.
    std::size_t half_length() const { return d_taps.size() / 2; }

    //! The input samples that `count` outputs need.
    std::size_t span(std::size_t count) const
    {
        return (count - 1) * d_factor + 2 * half_length() + 1;
    }

    //! Output i belongs to in[half_length() + i * factor()].
    void filter(const complex* in, std::size_t count, complex* out) const;

private:
    std::size_t d_factor;
    volk::vector<float> d_taps;
};

} // namespace gr::reedmuller
