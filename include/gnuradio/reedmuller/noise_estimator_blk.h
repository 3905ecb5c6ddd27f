// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/noise_estimator.h>
#include <gnuradio/sync_interpolator.h>

namespace gr::reedmuller {

/*!
 * \brief Turns symbols into soft values, without delay, and estimates their noise level.
 *
 * Each estimate comes from the samples before it. It goes out as the tags
 * noise_variance, amplitude and uncertainty_db on the first value of a frame, and as a
 * dictionary on the message port "noise".
 */
template <class Symbol>
class REEDMULLER_API noise_estimator_blk : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<noise_estimator_blk>;

    /*!
     * \param frame_length tags fall on multiples of this many soft values: the code's n.
     * \param window how many soft values to average over.
     * \param modulation of complex symbols. QPSK gives the real part, then the imaginary.
     */
    static sptr make(int frame_length = 256,
                     int window = noise_estimator::default_window,
                     modulation_type modulation = modulation_type::bpsk);

    //! The latest estimate.
    virtual noise_level level() const = 0;
};

using noise_estimator_ff = noise_estimator_blk<float>;
using noise_estimator_cf = noise_estimator_blk<gr_complex>;

} // namespace gr::reedmuller
