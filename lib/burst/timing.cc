// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/timing.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

symbol_clock align_to_known(const matched_filter& filter,
                            const complex* samples,
                            symbol_clock clock,
                            const std::vector<complex>& known)
{
    // Added up in pieces, so that what is left of the frequency offset does no harm.
    constexpr std::size_t piece = 68;
    const auto strength = [&](double shift) {
        const auto y = filter.sample(
            samples, clock.first + shift * clock.period, clock.period, known.size());
        float total = 0;
        for (std::size_t first = 0; first < known.size(); first += piece) {
            complex sum;
            for (std::size_t i = first; i < std::min(first + piece, known.size()); ++i)
                sum += y[i] * known[i].real();
            total += std::abs(sum);
        }
        return total;
    };

    constexpr double step = 0.25;
    const float early = strength(-step), centre = strength(0), late = strength(step);
    const float curvature = 2 * centre - early - late;
    if (curvature > 0)
        clock.first +=
            clock.period * std::clamp(step * (late - early) / (2 * curvature), -0.5, 0.5);
    return clock;
}

// The filtered power ripples at the symbol rate and peaks with the symbols (Oerder and
// Meyr, 1988). At low SNR that takes thousands of symbols to show, so it is added up
// over the whole burst for each drift, together with what the known symbols said.
symbol_clock fit_drift(const matched_filter& filter,
                       const complex* samples,
                       symbol_clock clock,
                       std::size_t known,
                       std::size_t symbols)
{
    constexpr std::size_t piece = 256;
    const double pivot = known / 2.0;
    std::vector<std::pair<double, std::complex<double>>>
        ripples; // By time from the pivot.
    double power = 0;
    for (std::size_t first = known; first < symbols; first += piece) {
        const std::size_t count = std::min(piece, symbols - first);
        std::complex<double> ripple;
        for (const double third : { -1 / 3.0, 0.0, 1 / 3.0 }) {
            double energy = 0;
            for (std::size_t i = first; i < first + count; ++i)
                energy += std::norm(
                    filter.at(samples, clock.first + (i + third) * clock.period));
            ripple += std::polar(energy * 2 / 3, 2 * M_PI * third);
            power += energy / (3 * (symbols - known));
        }
        ripples.emplace_back(first + count / 2.0 - pivot, ripple);
    }
    if (!(power > 0))
        return clock;

    // In nats at Es/N0 0 dB. The anchor is the Cramer-Rao bound for this pulse.
    constexpr double anchor_per_symbol = 0.18, usual_drift = 50e-6;
    const double step = std::min(5e-6, 0.05 / symbols);
    const int steps = symbol_clock::max_drift / step;
    symbol_clock best = clock;
    double best_score = 0;
    for (int i = -steps; i <= steps; ++i) {
        const double drift = i * step;
        std::complex<double> sum = anchor_per_symbol * known;
        for (const auto& [time, ripple] : ripples)
            sum += ripple * std::polar(1 / power, -2 * M_PI * drift * time);
        if (const double score = std::abs(sum) - std::pow(drift / usual_drift, 2) / 2;
            score > best_score) {
            best_score = score;
            const double shift = std::arg(sum) / (2 * M_PI) - drift * pivot;
            best = { clock.first + shift * clock.period, clock.period * (1 + drift) };
        }
    }
    return best;
}

} // namespace gr::reedmuller
