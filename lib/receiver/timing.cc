// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/timing.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// Known symbols are added up in pieces of half a preamble, so that what is left of the
// frequency offset does no harm.
constexpr std::size_t coherent_symbols = 68;

// To each side, in symbols: a parabola fits the pulse's peak this far.
constexpr double probe_shift = 0.25;

// The fastest drift moves the timing by 0.04 of a symbol in so many.
constexpr std::size_t ripple_symbols = 256;

// What a known symbol says of the timing, in nats at Es/N0 0 dB: the Cramer-Rao bound for
// this pulse. The prior on the drift is that of two ordinary crystals.
constexpr double anchor_per_symbol = 0.18, usual_drift = 50e-6;

// Neighbouring trials of the drift part by this much of a symbol over the burst, and by a
// tenth of the prior's width at most.
constexpr double trial_symbols = 0.05, coarsest_drift = usual_drift / 10;

} // namespace

symbol_clock
align_to_known(const rake& input, symbol_clock clock, const std::vector<complex>& known)
{
    constexpr std::size_t piece = coherent_symbols;
    const auto strength = [&](double shift) {
        const auto y = input.symbols(clock, known.size(), shift);
        float total = 0;
        for (std::size_t first = 0; first < known.size(); first += piece) {
            complex sum;
            for (std::size_t i = first; i < std::min(first + piece, known.size()); ++i)
                sum += y[i] * known[i].real();
            total += std::abs(sum);
        }
        return total;
    };

    constexpr double step = probe_shift;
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
symbol_clock
fit_drift(const rake& input, symbol_clock clock, std::size_t known, std::size_t symbols)
{
    constexpr std::size_t piece = ripple_symbols;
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
                energy += std::norm(input.at(clock, i + third));
            ripple += std::polar(energy * 2 / 3, 2 * M_PI * third);
            power += energy / (3 * (symbols - known));
        }
        ripples.emplace_back(first + count / 2.0 - pivot, ripple);
    }
    if (!(power > 0))
        return clock;

    const double step = std::min(coarsest_drift, trial_symbols / symbols);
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
