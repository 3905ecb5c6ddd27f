// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/noise_level.h>

#include <limits>

namespace gr::reedmuller {

/*!
 * \brief Says from the mean |y| of a frame whether it fits a noise level, and whether it
 * may be noise alone.
 *
 * A frame is suspect if it is only as strong as the noise alone would be. But a signal
 * after a drop in gain is suspect too. Only the shape of the samples' distribution tells
 * the two apart. So a suspect frame loses passes only as far as its shape differs from
 * that of the weakest frame that could be decoded.
 */
class noise_screen
{
public:
    //! Every frame fits, and none is suspect.
    noise_screen() = default;

    //! For k bits in n. The level's variance and amplitude must be positive.
    noise_screen(std::size_t n, std::size_t k, const noise_level& noise);

    //! Whether the level says that there is too little signal for the code.
    bool faint() const { return d_faint; }

    bool fits(float mean) const { return !(mean < d_signal.low || mean > d_signal.high); }

    bool suspects(float mean) const { return mean > d_noise.low && mean < d_noise.high; }

    //! How much of the usual passes a suspect gets, up to 1.
    //! \param shape the mean |y|, squared, over the mean power.
    float share_of_passes(float shape) const;

private:
    struct range {
        float low;
        float high;
    };

    bool d_faint = false;
    range d_signal{ 0, std::numeric_limits<float>::infinity() };
    range d_noise{ 0, 0 };
    float d_weakest_shape = 0; //!< That of a signal at the capacity of the code's rate.
    float d_shape_deviation = 1;
};

} // namespace gr::reedmuller
