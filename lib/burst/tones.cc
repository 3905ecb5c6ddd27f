// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/tones.h"

#include "burst/carrier.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::reedmuller {

void remove_tone(std::vector<complex>& samples, double frequency, std::size_t piece)
{
    // Of a piece's power. A float's rounding hides any variance below it.
    constexpr double resolution = 1e-6;

    if (frequency != 0)
        derotate(samples, frequency);
    std::complex<double> total;
    double weights = 0;
    for (std::size_t first = 0; first + piece <= samples.size(); first += piece) {
        complex sum, energy;
        const complex* x = &samples[first];
        for (std::size_t i = 0; i < piece; ++i)
            sum += x[i];
        volk_32fc_x2_conjugate_dot_prod_32fc(&energy, x, x, piece);
        const double power = energy.real() / piece;
        if (!(power > 0)) // Outside the stream.
            continue;
        const std::complex<double> mean = sum / static_cast<float>(piece);
        const double weight = 1 / std::max(power - std::norm(mean), resolution * power);
        total += weight * mean;
        weights += weight;
    }
    const complex tone(weights > 0 ? total / weights : 0);
    for (complex& sample : samples)
        sample -= tone;
    if (frequency != 0)
        derotate(samples, -frequency);
}

} // namespace gr::reedmuller
