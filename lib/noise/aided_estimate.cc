// SPDX-License-Identifier: GPL-3.0-or-later

#include "noise/aided_estimate.h"

#include <algorithm>

namespace gr::reedmuller {

noise_level aided_noise_level(const std::complex<float>* symbols,
                              const std::complex<float>* known,
                              std::size_t count)
{
    double used = 0, correlation = 0, energy = 0;
    for (std::size_t i = 0; i < count; ++i)
        if (const float sign = known[i].real(); sign != 0) {
            used += 1;
            correlation += sign * symbols[i].real();
            energy += std::norm(std::complex<double>(symbols[i]));
        }
    const double amplitude = std::clamp(correlation / used, 1e-15, 1e15),
                 power = amplitude * amplitude;
    const double variance =
        std::clamp((energy - used * power) / (2 * used - 1), 1e-6 * power, 1e30);
    // The relative variances of the two estimates add up.
    const double spread = std::sqrt((1 + 4 * variance / power) / used);
    return { static_cast<float>(variance),
             static_cast<float>(amplitude),
             static_cast<float>(std::min(10 / std::log(10) * spread, 10.0)) };
}

} // namespace gr::reedmuller
