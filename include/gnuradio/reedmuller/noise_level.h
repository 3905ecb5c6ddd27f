// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/api.h>

#include <cstddef>

namespace gr::reedmuller {

//! What a receiver knows about the channel y = +-amplitude + noise.
struct noise_level {
    float noise_variance = 0; //!< Per real dimension, in the units of y; 0 is unknown.
    float amplitude = 1;      //!< In the units of y; 0 is unknown.
    float uncertainty_db = 0; //!< Standard deviation of the SNR that these two imply.

    //! An uncertainty from which on the level is only a guess, and the decoder does
    //! without.
    static constexpr float guess_db = 10;
    //! The estimator gives this for samples that are not BPSK in Gaussian noise. The
    //! level then does not even say whether there is a signal.
    static constexpr float misfit_db = 20;
};

enum class threshold_method {
    exact, //!< The distribution of the paper's Theorem 2.
    clt,   //!< Its normal approximation.
};

/*!
 * \brief The metric that the sent word falls below with the given probability.
 *
 * In LLR units (2 y / noise_variance, amplitude 1), as in the paper.
 * \throws std::invalid_argument if a parameter is out of range.
 */
REEDMULLER_API double metric_threshold(std::size_t n,
                                       double noise_variance,
                                       double probability,
                                       threshold_method method = threshold_method::exact);

} // namespace gr::reedmuller
