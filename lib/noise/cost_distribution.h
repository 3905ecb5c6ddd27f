// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstddef>

namespace gr::reedmuller {

/*!
 * \brief The cost (minus the metric) of the sent word on an AWGN channel.
 *
 * In units of the noise's standard deviation it is the sum of n independent terms
 * max(0, z - sqrt(snr)), with z standard normal. This is the paper's Theorem 2.
 */
class cost_distribution
{
public:
    cost_distribution(std::size_t n, double snr);

    //! The cost that is exceeded with the given probability.
    double upper_quantile(double probability) const;

    //! The same for a normal distribution of equal mean and variance.
    double normal_upper_quantile(double probability) const;

private:
    double excess(double cost) const;
    double log_generating(double tilt) const;
    double tilted_mean(double tilt) const;
    double chernoff_tilt(double probability) const;

    double d_n;
    double d_amplitude;
};

} // namespace gr::reedmuller
