// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/tracker.h"

#include "burst/format.h"
#include "receiver/interference.h"
#include "receiver/window.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

using frame_format::bit_amplitude;
using frame_format::cell_symbols;

// In cells to each side. The narrowest window follows fading at 1% of the symbol rate.
constexpr std::size_t all_windows[] = { 64, 16, 4, 2 };

// A narrower window is chosen only if it predicts the known symbols this much better.
// That happens by chance in at most one of 100 bursts.
constexpr double narrower_nats = 3;

// The iterations of expectation maximisation. A fourth brings no measurable change.
constexpr int data_steps = 3;

// Noise that is 13 dB under the signal causes no errors. Lower weights for such noise
// would only erase good symbols, since the decoder resolves a limited range of values.
constexpr float harmless_noise_share = 0.05F;

constexpr double least_power = 1e-30, highest_snr = 1e6;

//! Within 0.025 of tanh(x).
float soft_sign(float x)
{
    const float clipped = std::min(std::max(x, -3.0F), 3.0F), square = clipped * clipped;
    return clipped * (27 + square) / (27 + 9 * square);
}

} // namespace

std::vector<complex> tracked::weighted() const
{
    std::vector<complex> result = symbols;
    for (std::size_t i = 0; i < result.size(); ++i)
        result[i] *= weights[i];
    return result;
}

std::vector<complex> tracker::cell_sums::averaged(std::size_t window) const
{
    const auto sums = smooth(values, window);
    const auto counts = smooth(weights, window);
    std::vector<complex> channel;
    channel.reserve(sums.size());
    for (std::size_t cell = 0; cell < sums.size(); ++cell)
        channel.emplace_back(sums[cell] / counts[cell]);
    return channel;
}

double tracker::weighting::mean_power(const std::vector<complex>& channel) const
{
    double power = 0, total = 0;
    for (std::size_t cell = 0; cell < channel.size(); ++cell) {
        power += by_cell[cell] * std::norm(channel[cell]);
        total += by_cell[cell];
    }
    return least_power + power / total;
}

tracker::tracker(const std::vector<complex>& symbols, const std::vector<complex>& known)
    : d_symbols(symbols), d_known(known), d_by_power(weigh(power_weights(symbols)))
{
}

tracker::weighting tracker::weigh(std::vector<float> weights) const
{
    const std::size_t cells = d_symbols.size() / cell_symbols;
    weighting result{ std::move(weights),
                      std::vector<double>(cells),
                      { std::vector<std::complex<double>>(cells),
                        std::vector<double>(cells) } };
    result.known_squares.resize(cells);
    for (std::size_t cell = 0; cell < cells; ++cell)
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i) {
            const float weight = result.by_symbol[i];
            result.by_cell[cell] += weight;
            if (const float sent = d_known[i].real(); sent != 0) {
                result.known.values[cell] += d_symbols[i] * (weight * sent);
                result.known.weights[cell] += weight;
                result.known_energy += weight * std::norm(d_symbols[i]);
                result.known_squares[cell] += weight * d_symbols[i] * d_symbols[i];
                ++result.known_count;
            }
        }
    return result;
}

std::vector<complex> tracker::rough_channel(std::size_t window) const
{
    return d_by_power.known.averaged(window);
}

//! The noise of a symbol shows in its distance from the nearest constellation point.
std::vector<float> tracker::weights_by_noise(std::size_t window,
                                             modulation_type modulation) const
{
    const std::vector<complex> channel = rough_channel(window);
    const bool qpsk = modulation == modulation_type::qpsk;
    std::vector<float> errors(d_symbols.size());
    for (std::size_t cell = 0; cell < channel.size(); ++cell)
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i) {
            const complex y = d_symbols[i] * std::conj(channel[cell]);
            const float match = qpsk && d_known[i].real() == 0
                                    ? bit_amplitude(modulation) *
                                          (std::abs(y.real()) + std::abs(y.imag()))
                                    : std::abs(y.real());
            errors[i] = std::max(
                std::norm(d_symbols[i]) - 2 * match + std::norm(channel[cell]), 0.0F);
        }
    return noise_weights(errors, harmless_noise_share * d_by_power.mean_power(channel));
}

//! The squared error when the known symbols of each cell are predicted from those of the
//! other cells (leave-one-out cross-validation).
double tracker::prediction_error(std::size_t window) const
{
    const auto& [values, weights] = d_by_power.known;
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
            d_by_power.by_cell.size() * std::log(least / error) > narrower_nats) {
            best = i;
            least = error;
        }
    // The data symbols allow a narrower window than the known symbols alone do. So the
    // narrower windows follow the best window, and the wider windows come last.
    std::reverse(order.begin(), order.begin() + best);
    std::rotate(order.begin(), order.begin() + best, order.end());
    return order;
}

//! Correlates each cell with all of its symbols. Soft decisions stand in for the data.
tracker::cell_sums tracker::correlate_all(const tracked& estimate,
                                          const weighting& weights,
                                          modulation_type modulation) const
{
    const bool qpsk = modulation == modulation_type::qpsk;
    const float level = bit_amplitude(modulation);
    const float slope = level * estimate.noise.amplitude / estimate.noise.noise_variance;
    cell_sums sums{ weights.known.values, weights.by_cell };
    for (std::size_t cell = 0; cell < sums.values.size(); ++cell) {
        complex sum;
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i) {
            const float weight = weights.by_symbol[i];
            const complex y = estimate.symbols[i] * (weight * slope);
            const complex expected(soft_sign(y.real()), qpsk ? soft_sign(y.imag()) : 0);
            sum += weight * d_symbols[i] *
                   std::conj(d_known[i].real() != 0 ? d_known[i] : level * expected);
        }
        sums.values[cell] = sum;
    }
    return sums;
}

tracked tracker::apply(std::vector<complex> channel,
                       const weighting& weights,
                       modulation_type modulation) const
{
    tracked result{ d_symbols, std::move(channel), {}, {} };
    const double power = weights.mean_power(result.channel);

    // The known symbols are fitted as amplitude times channel, and what is left is noise.
    // In GMSK the neighbours of a symbol fill its imaginary part, so only the real part
    // counts. The square of a real part is half of |y|^2 + Re(y^2).
    const bool real_alone = modulation == modulation_type::gmsk;
    const double used = weights.known_count, parts = real_alone ? used : 2 * used;
    double energy = weights.known_energy * parts / (2 * used), correlation = 0,
           fitted = least_power;
    for (std::size_t cell = 0; cell < result.channel.size(); ++cell) {
        const std::complex<double> gain = result.channel[cell];
        const complex correction(std::conj(gain) / power);
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i)
            result.symbols[i] *= correction;
        correlation += (std::conj(gain) * weights.known.values[cell]).real();
        fitted += weights.known.weights[cell] * std::norm(gain);
        if (real_alone)
            energy += (std::conj(gain * gain) *
                       std::complex<double>(weights.known_squares[cell]))
                          .real() /
                      (2 * std::norm(gain) + least_power);
    }
    const double amplitude =
        std::clamp(correlation / fitted, 1 / highest_snr, highest_snr);
    const double variance =
        std::clamp((energy - amplitude * correlation) / (parts - 1) / power,
                   amplitude * amplitude / highest_snr,
                   highest_snr);
    // The relative variances of the two estimates add up.
    const double spread =
        std::sqrt(2 / parts + 4 * variance / (amplitude * amplitude) / used);
    result.noise = { static_cast<float>(variance),
                     static_cast<float>(amplitude),
                     static_cast<float>(std::min<double>(10 / std::log(10) * spread,
                                                         noise_level::guess_db)) };
    return result;
}

tracked tracker::follow(std::size_t window, modulation_type modulation) const
{
    weighting weights = weigh(weights_by_noise(window, modulation));
    tracked result = apply(weights.known.averaged(window), weights, modulation);
    for (int step = 0; step < data_steps; ++step)
        result = apply(correlate_all(result, weights, modulation).averaged(window),
                       weights,
                       modulation);
    result.weights = std::move(weights.by_symbol);
    return result;
}

} // namespace gr::reedmuller
