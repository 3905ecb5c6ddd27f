// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Angles to about 1e-4 radians, from short polynomials. The search for a carrier needs
// thousands for each burst, and libm would take most of its time.

#include "burst/pulse.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

//! The same angle, between -pi and pi.
inline double wrapped(double angle)
{
    return angle - 2 * M_PI * std::lrint(angle * (0.5 / M_PI));
}

//! exp(j angle), for an angle between -pi and pi. It squares Taylor's series for half the
//! angle.
inline complex unit_at(float angle)
{
    const float x = angle / 2, xx = x * x;
    const complex half(
        1 + xx *
                (-1.0F / 2 + xx * (1.0F / 24 + xx * (-1.0F / 720 + xx * (1.0F / 40320)))),
        x * (1 + xx * (-1.0F / 6 +
                       xx * (1.0F / 120 + xx * (-1.0F / 5040 + xx * (1.0F / 362880))))));
    return half * half;
}

//! As std::arg(), by formula 4.4.47 of Abramowitz and Stegun.
inline float angle_of(complex z)
{
    const float x = std::abs(z.real()), y = std::abs(z.imag());
    const float t = std::min(x, y) / std::max({ x, y, 1e-30F }), tt = t * t;
    const float small =
        t *
        (0.9998660F +
         tt * (-0.3302995F + tt * (0.1801410F + tt * (-0.0851330F + tt * 0.0208351F))));
    const float acute = y > x ? float{ M_PI_2 } - small : small;
    return std::copysign(z.real() < 0 ? float{ M_PI } - acute : acute, z.imag());
}

} // namespace gr::reedmuller
