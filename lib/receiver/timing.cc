// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/timing.h"

#include "receiver/interference.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::reedmuller {
namespace {

// Known symbols are added up in pieces of half a preamble, so that what is left of the
// frequency offset does no harm.
constexpr std::size_t coherent_symbols = 68;

// The offset of the early and the late correlation, in symbols. A parabola fits the peak
// of the pulse out to this offset.
constexpr double probe_shift = 0.25;

// The ripple of the power is measured in pieces of this many symbols. Over one piece, the
// fastest drift moves the timing by 0.13 of a symbol.
constexpr std::size_t ripple_symbols = 256;

// anchor_per_symbol is the timing information in one known symbol, in nats at Es/N0 0 dB,
// from the Cramer-Rao bound for this pulse. usual_drift is the width of the prior on the
// drift, which is that of two ordinary crystals.
constexpr double anchor_per_symbol = 0.18, usual_drift = 50e-6;

// Neighbouring trial drifts differ by trial_symbols of a symbol over the whole burst, but
// by no more than a tenth of the prior's width.
constexpr double trial_symbols = 0.05, coarsest_drift = usual_drift / 10;

// A ripple's score overstates the evidence by about this much, at the low SNR where the
// codes of low rate work.
constexpr double ripple_per_nat = 3;

// A rival is a drift outside the prior. It wins only if it is rival_nats more likely than
// the best drift inside the prior. The pilots judge a few rivals, which must differ by
// rival_symbols over the burst. A rival is left out if the ripple alone puts it
// ruled_out_nats behind.
constexpr double rival_nats = 4, ruled_out_nats = 10, rival_symbols = 0.15;
constexpr std::size_t most_rivals = 8;

struct trial {
    double drift;
    symbol_clock clock;
    double score; //!< The score of the ripple, without the prior.
};

//! Measures the ripple in each piece from symbol `first` on. The ripple is the Fourier
//! coefficient of the power at the symbol rate, divided by the mean power. The result is
//! empty for silence.
std::vector<std::complex<double>>
measure_ripples(const rake& input, symbol_clock clock, std::size_t first, std::size_t end)
{
    std::vector<float> powers(end - first);
    std::vector<complex> terms(powers.size());
    for (const double third : { -1 / 3.0, 0.0, 1 / 3.0 }) {
        const complex turn(std::polar(2 / 3.0, 2 * M_PI * third));
        for (std::size_t i = 0; i < powers.size(); ++i) {
            const float power = std::norm(input.at(clock, first + i + third));
            terms[i] += power * turn;
            powers[i] += power / 3;
        }
    }
    const std::vector<float> weights = power_weights(powers);
    const double mean =
        std::inner_product(powers.begin(), powers.end(), weights.begin(), 0.0) /
        powers.size();
    if (!(mean > 0))
        return {};
    std::vector<std::complex<double>> ripples((terms.size() + ripple_symbols - 1) /
                                              ripple_symbols);
    for (std::size_t i = 0; i < terms.size(); ++i)
        ripples[i / ripple_symbols] += weights[i] * terms[i];
    for (auto& ripple : ripples)
        ripple /= mean;
    return ripples;
}

//! At low SNR the ripple takes thousands of symbols to show. So for each trial drift, the
//! ripple is summed over the whole burst, together with a term for the timing that the
//! first `aligned` symbols gave.
std::vector<trial> try_drifts(const std::vector<std::complex<double>>& ripples,
                              symbol_clock clock,
                              std::size_t aligned,
                              std::size_t symbols)
{
    const double pivot = aligned / 2.0;
    const double step = std::min(coarsest_drift, trial_symbols / symbols);
    const int steps = symbol_clock::max_drift / step;
    std::vector<trial> trials;
    for (int i = -steps; i <= steps; ++i) {
        const double drift = i * step;
        const auto turn = std::polar(1.0, -2 * M_PI * drift * ripple_symbols);
        std::complex<double> sum;
        for (auto ripple = ripples.rbegin(); ripple != ripples.rend(); ++ripple)
            sum = sum * turn + *ripple;
        sum *=
            std::polar(1.0, -2 * M_PI * drift * (aligned + ripple_symbols / 2.0 - pivot));
        sum += anchor_per_symbol * aligned;
        const double shift = std::arg(sum) / (2 * M_PI) - drift * pivot;
        trials.push_back(
            { drift,
              { clock.first + shift * clock.period, clock.period * (1 + drift) },
              std::abs(sum) });
    }
    return trials;
}

//! The log-likelihood of the pilots from symbol `first` on, with an unknown phase in each
//! piece.
double pilot_nats(const rake& input,
                  symbol_clock clock,
                  const std::vector<complex>& known,
                  std::size_t first)
{
    double nats = 0;
    for (; first < known.size(); first += ripple_symbols) {
        complex sum;
        float energy = std::numeric_limits<float>::min();
        for (std::size_t i = first; i < std::min(first + ripple_symbols, known.size());
             ++i)
            if (known[i].real() != 0) {
                const complex y = input.symbol(clock, i);
                sum += y * known[i].real();
                energy += std::norm(y);
            }
        nats += std::norm(sum) / energy;
    }
    return nats;
}

//! The best trials that differ from `usual` and from each other.
std::vector<trial>
rivals_of(const trial& usual, std::vector<trial> trials, std::size_t symbols)
{
    std::sort(trials.begin(), trials.end(), [](const trial& a, const trial& b) {
        return a.score > b.score;
    });
    std::vector<trial> rivals;
    for (const trial& next : trials) {
        if (rivals.size() == most_rivals ||
            usual.score - next.score > ruled_out_nats * ripple_per_nat)
            break;
        const auto near = [&](const trial& other) {
            return std::abs(next.drift - other.drift) * symbols < rival_symbols;
        };
        if (!near(usual) && std::none_of(rivals.begin(), rivals.end(), near))
            rivals.push_back(next);
    }
    return rivals;
}

} // namespace

symbol_clock
align_to_known(const rake& input, symbol_clock clock, const std::vector<complex>& known)
{
    constexpr std::size_t piece = coherent_symbols;
    const std::vector<complex> on_time = input.symbols(clock, known.size());
    const std::vector<float> weights = power_weights(on_time);
    const auto strength = [&](const std::vector<complex>& y) {
        float total = 0;
        for (std::size_t first = 0; first < known.size(); first += piece) {
            complex sum;
            for (std::size_t i = first; i < std::min(first + piece, known.size()); ++i)
                sum += y[i] * (weights[i] * known[i].real());
            total += std::abs(sum);
        }
        return total;
    };

    constexpr double step = probe_shift;
    const float early = strength(input.symbols(clock, known.size(), -step)),
                centre = strength(on_time),
                late = strength(input.symbols(clock, known.size(), step));
    const float curvature = 2 * centre - early - late;
    if (curvature > 0)
        clock.first +=
            clock.period * std::clamp(step * (late - early) / (2 * curvature), -0.5, 0.5);
    return clock;
}

symbol_clock fit_drift(const rake& input,
                       symbol_clock clock,
                       std::size_t aligned,
                       const std::vector<complex>& known)
{
    const auto ripples = measure_ripples(input, clock, aligned, known.size());
    if (ripples.empty())
        return clock;
    const std::vector<trial> trials = try_drifts(ripples, clock, aligned, known.size());
    const auto with_prior = [&](const trial& one) {
        return one.score - std::pow(one.drift / usual_drift, 2) / 2;
    };
    const trial usual = *std::max_element(
        trials.begin(), trials.end(), [&](const trial& a, const trial& b) {
            return with_prior(a) < with_prior(b);
        });
    const std::vector<trial> rivals = rivals_of(usual, trials, known.size());
    if (rivals.empty())
        return usual.clock;

    const auto nats_of = [&](const trial& one) {
        return one.score / ripple_per_nat + pilot_nats(input, one.clock, known, aligned);
    };
    symbol_clock best = usual.clock;
    double best_nats = nats_of(usual) + rival_nats;
    for (const trial& rival : rivals)
        if (const double nats = nats_of(rival); nats > best_nats) {
            best_nats = nats;
            best = rival.clock;
        }
    return best;
}

} // namespace gr::reedmuller
