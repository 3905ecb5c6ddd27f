// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/noise_level.h>

#include <cstdint>

namespace gr::reedmuller {

/*!
 * \brief Tells frames that hold no signal, at a noise level, from those that may.
 *
 * A frame is suspect if it is as strong as the noise alone, and not as the signal. But so
 * is a signal after a drop in gain. So a suspect still gets passes, in proportion to how
 * much more its shape is that of a signal than that of Gaussian noise.
 */
class noise_screen
{
public:
    //! Suspects nothing.
    noise_screen() = default;

    //! For k bits in n. The level must be known.
    noise_screen(std::size_t n, std::size_t k, const noise_level& noise);

    //! Whether the level says that there is too little signal for the code.
    bool faint() const { return d_faint; }

    //! By its mean |y|.
    bool suspects(float mean) const { return mean > d_low && mean < d_high; }

    //! \param shape the mean |y|, squared, over the mean power.
    uint32_t passes_for(float shape) const;

private:
    bool d_faint = false;
    float d_low = 0;
    float d_high = 0;
    float d_shape_deviation = 1;
    float d_passes = 0; //!< For the shape of noise.
};

} // namespace gr::reedmuller
