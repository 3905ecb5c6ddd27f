// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/carrier_path.h"

#include "burst/format.h"
#include "receiver/angles.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

bool carrier_path::is_near(const carrier_path& other) const
{
    // They are near if no stretch as long as a preamble is more than 40 degrees apart on
    // average.
    constexpr std::size_t cells = frame_format::preamble_cells;
    constexpr float least_cosine = 0.77F;
    for (std::size_t first = 0; first + cells <= phases.size(); first += cells / 2) {
        float sum = 0;
        for (std::size_t cell = first; cell < first + cells; ++cell)
            sum +=
                unit_at(wrapped(2 * M_PI * (phases[cell] - other.phases[cell]))).real();
        if (sum < least_cosine * cells)
            return false;
    }
    return true;
}

void carrier_path::remove_from(std::vector<complex>& samples, symbol_clock nominal) const
{
    const auto sample_at = [&](std::size_t cell) {
        return nominal.first + times[cell] * nominal.period;
    };
    std::size_t first = 0;
    for (std::size_t cell = 1; cell < times.size(); ++cell) {
        const std::size_t end =
            cell + 1 == times.size()
                ? samples.size()
                : std::clamp<std::size_t>(sample_at(cell), first, samples.size());
        const double frequency =
            (phases[cell] - phases[cell - 1]) / (sample_at(cell) - sample_at(cell - 1));
        complex turn = unit_at(
            wrapped(-2 * M_PI * (phases[cell] + frequency * (first - sample_at(cell)))));
        const complex step = unit_at(wrapped(-2 * M_PI * frequency));
        for (std::size_t i = first; i < end; ++i, turn *= step)
            samples[i] *= turn;
        first = end;
    }
}

// Weights in the shape of a parabola make this the least-squares fit to the phase (Kay,
// 1989).
carrier_path::trend carrier_path::fit() const
{
    const double middle = (times.front() + times.back()) / 2;
    double weights = 0, mean = 0, moment = 0, inertia = 0;
    for (std::size_t cell = 1; cell < times.size(); ++cell) {
        const double weight = double(cell) * double(times.size() - cell),
                     time = (times[cell] + times[cell - 1]) / 2 - middle,
                     frequency = (phases[cell] - phases[cell - 1]) /
                                 (times[cell] - times[cell - 1]);
        weights += weight;
        mean += weight * frequency;
        moment += weight * time * frequency;
        inertia += weight * time * time;
    }
    // Less movement than this, in cycles per symbol, is rounding or the noise of the
    // phase.
    constexpr double least_movement = 1e-4;
    const double drift =
        std::abs(moment / inertia * 2 * middle) < least_movement ? 0 : moment / inertia;
    return { mean / weights - drift * middle, drift };
}

double carrier_path::span() const
{
    // The mean over a preamble's length hides the noise of a chip's phase.
    constexpr std::size_t cells = frame_format::preamble_cells;
    double lowest = INFINITY, highest = -lowest;
    for (std::size_t cell = cells; cell < times.size(); ++cell) {
        const double frequency =
            (phases[cell] - phases[cell - cells]) / (times[cell] - times[cell - cells]);
        lowest = std::min(lowest, frequency);
        highest = std::max(highest, frequency);
    }
    return highest - lowest;
}

} // namespace gr::reedmuller
