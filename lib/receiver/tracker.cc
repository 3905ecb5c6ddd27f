// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/tracker.h"

#include "burst/format.h"
#include "receiver/window.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

using frame_format::bit_amplitude;
using frame_format::cell_symbols;

// The narrowest follows fading at 1% of the symbol rate.
constexpr std::size_t all_windows[] = { 64, 16, 4, 2 };

// A narrower window must predict this much better. Chance does so once in 100 bursts or
// less.
constexpr double narrower_nats = 3;

// Of expectation maximisation. A fourth changes nothing that can be measured.
constexpr int data_steps = 3;

// Noise passes this many deviations on 2% of the symbols, and those are right anyway.
constexpr float outlier_deviations = 2;

constexpr double least_power = 1e-30, highest_snr = 1e6;

//! Within 0.025 of tanh(x).
float soft_sign(float x)
{
    const float clipped = std::min(std::max(x, -3.0F), 3.0F), square = clipped * clipped;
    return clipped * (27 + square) / (27 + 9 * square);
}

double mean_power(const std::vector<complex>& channel)
{
    double power = least_power;
    for (const complex gain : channel)
        power += std::norm(gain) / channel.size();
    return power;
}

} // namespace

tracker::tracker(const std::vector<complex>& symbols, const std::vector<complex>& known)
    : d_symbols(symbols), d_known(known), d_known_energies(symbols.size() / cell_symbols)
{
    d_known_sums.values.resize(symbols.size() / cell_symbols);
    d_known_sums.weights.resize(symbols.size() / cell_symbols);
    for (std::size_t i = 0; i < symbols.size(); ++i)
        if (const float sent = known[i].real(); sent != 0) {
            d_known_sums.values[i / cell_symbols] += symbols[i] * sent;
            d_known_energies[i / cell_symbols] += std::norm(symbols[i]);
            ++d_known_sums.weights[i / cell_symbols];
        }
}

//! Of each cell's known symbols, from those of the other cells.
double tracker::prediction_error(std::size_t window) const
{
    const auto& [values, weights] = d_known_sums;
    const auto sums = smooth(values, window);
    const auto counts = smooth(weights, window);
    double error = least_power;
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
        const double own = own_weight(cell, values.size(), window);
        const auto others =
            (sums[cell] - own * values[cell]) / (counts[cell] - own * weights[cell]);
        error += std::norm(values[cell] - weights[cell] * others) / weights[cell];
    }
    return error;
}

std::vector<std::size_t> tracker::windows() const
{
    std::vector<std::size_t> order(std::begin(all_windows), std::end(all_windows));
    std::size_t best = 0;
    double least = prediction_error(order[0]);
    for (std::size_t i = 1; i < order.size(); ++i)
        if (const double error = prediction_error(order[i]);
            d_known_sums.values.size() * std::log(least / error) > narrower_nats) {
            best = i;
            least = error;
        }
    // The data allows a narrower one than the known symbols do, so those come next.
    std::reverse(order.begin(), order.begin() + best);
    std::rotate(order.begin(), order.begin() + best, order.end());
    return order;
}

//! The sums of all symbols, with the data at their expected values.
tracker::cell_sums tracker::correlate_all(const tracked& estimate,
                                          modulation_type modulation) const
{
    const bool qpsk = modulation == modulation_type::qpsk;
    const float level = bit_amplitude(modulation);
    const float slope = level * estimate.noise.amplitude / estimate.noise.noise_variance;
    cell_sums sums = d_known_sums;
    for (std::size_t cell = 0; cell < sums.values.size(); ++cell) {
        complex sum;
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i) {
            const complex y = estimate.symbols[i] * slope;
            const complex expected(soft_sign(y.real()), qpsk ? soft_sign(y.imag()) : 0);
            sum += d_symbols[i] *
                   std::conj(d_known[i].real() != 0 ? d_known[i] : level * expected);
        }
        sums.values[cell] = sum;
        sums.weights[cell] = cell_symbols;
    }
    return sums;
}

tracked tracker::apply(const cell_sums& sums, std::size_t window) const
{
    const auto values = smooth(sums.values, window);
    const auto weights = smooth(sums.weights, window);
    tracked result{ d_symbols, {}, {} };
    for (std::size_t cell = 0; cell < values.size(); ++cell)
        result.channel.emplace_back(values[cell] / weights[cell]);
    const double power = mean_power(result.channel);

    // The known symbols are fitted as amplitude times channel, and what is left is noise.
    double used = 0, energy = 0, correlation = 0, fitted = least_power;
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
        const std::complex<double> gain = result.channel[cell];
        const complex correction(std::conj(gain) / power);
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i)
            result.symbols[i] *= correction;
        used += d_known_sums.weights[cell];
        energy += d_known_energies[cell];
        correlation += (std::conj(gain) * d_known_sums.values[cell]).real();
        fitted += d_known_sums.weights[cell] * std::norm(gain);
    }
    const double amplitude =
        std::clamp(correlation / fitted, 1 / highest_snr, highest_snr);
    const double variance =
        std::clamp((energy - amplitude * correlation) / (2 * used - 1) / power,
                   amplitude * amplitude / highest_snr,
                   highest_snr);
    // The relative variances of the two estimates add up.
    const double spread = std::sqrt((1 + 4 * variance / (amplitude * amplitude)) / used);
    result.noise = { static_cast<float>(variance),
                     static_cast<float>(amplitude),
                     static_cast<float>(std::min<double>(10 / std::log(10) * spread,
                                                         noise_level::guess_db)) };
    return result;
}

tracked tracker::follow(std::size_t window, modulation_type modulation) const
{
    tracked result = follow_known(window);
    for (int step = 0; step < data_steps; ++step)
        result = apply(correlate_all(result, modulation), window);
    return result;
}

std::vector<complex> without_outliers(const tracked& clean, modulation_type modulation)
{
    std::vector<complex> symbols = clean.symbols;
    const double power = mean_power(clean.channel);
    for (std::size_t cell = 0; cell < clean.channel.size(); ++cell) {
        const float gain = std::norm(clean.channel[cell]) / power;
        const float limit =
            bit_amplitude(modulation) * clean.noise.amplitude * gain +
            outlier_deviations * std::sqrt(clean.noise.noise_variance * gain);
        auto* parts = reinterpret_cast<float*>(&symbols[cell * cell_symbols]);
        for (std::size_t i = 0; i < 2 * cell_symbols; ++i)
            parts[i] = std::min(std::max(parts[i], -limit), limit);
    }
    return symbols;
}

} // namespace gr::reedmuller
