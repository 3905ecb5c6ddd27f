// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>

namespace gr::reedmuller {

/*!
 * \brief Stream decoder: n soft values in, k unpacked bits out.
 *
 * The noise level is whatever was said last: by the tags noise_variance, amplitude and
 * uncertainty_db, on the message port "noise", or through the setters. The port "stats"
 * sends a dictionary for each frame.
 */
class REEDMULLER_API decoder_fb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder_fb>;

    /*!
     * \param frame_tag a tag with this key starts a frame, and drops an unfinished one.
     * \param result_tags tag the first bit of each frame with ok and error_probability.
     */
    static sptr make(const code& code,
                     const decoder_options& options = {},
                     const std::string& frame_tag = "",
                     bool result_tags = false);

    //! 0 is unknown. \throws std::invalid_argument if negative or not finite.
    virtual void set_noise_variance(float noise_variance) = 0;
    virtual void set_amplitude(float amplitude) = 0;
    virtual float noise_variance() const = 0;
    virtual float amplitude() const = 0;

    //! The metric below which a frame is not ok, at the present noise level.
    virtual float threshold() const = 0;
};

} // namespace gr::reedmuller
