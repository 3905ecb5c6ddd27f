// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Kalman's update for an angle, whose likelihood is periodic (Tikhonov, or von Mises).

#include "receiver/angles.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace gr::reedmuller {

//! ln(I0(a) / I0(b)), from the squares of a and b. It is the integral of the bound on I1
//! / I0 by Amos (1974).
inline double log_bessel_ratio(double a_squared, double b_squared)
{
    const double a = std::sqrt(a_squared + 2.25), b = std::sqrt(b_squared + 2.25);
    return a - b - 0.5F * std::log(float(a + 0.5) / float(b + 0.5));
}

//! What is known of an angle after a measurement.
struct angle_update {
    double shift; //!< Of the mean, in radians.
    double variance;
    double nats; //!< The log-likelihood of the measurement.
};

/*!
 * \brief Updates an angle x with a mean of 0, for the log-likelihood Re(sum exp(-j order
 * x)).
 *
 * The product of two such densities is a third, whose parameter is the sum of theirs. A
 * measurement that contradicts the mean raises the variance, but at most doubles it.
 */
inline angle_update update_angle(double variance, double order, std::complex<double> sum)
{
    // Most measurements add little to what is known, and then need only Taylor's series.
    const std::complex<double> ratio = sum * (order * order * variance);
    if (std::norm(ratio) < 0.06 && order * order * variance < 0.25) {
        const double growth = ratio.real() + ratio.imag() * ratio.imag() / 2;
        return { ratio.imag() * (1 - ratio.real()) / order,
                 variance / (1 + growth),
                 sum.real() + (sum.imag() * ratio.imag() - growth) / 2 };
    }
    const double before = 1 / (order * order * variance),
                 after_squared = std::norm(before + sum);
    return { angle_of(complex(before + sum)) / order,
             1 / (order * order * std::max(std::sqrt(after_squared), before / 2)),
             log_bessel_ratio(after_squared, before * before) };
}

} // namespace gr::reedmuller
