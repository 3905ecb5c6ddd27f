// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/carrier.h"

#include "burst/format.h"
#include "noise/aided_estimate.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::reedmuller {
namespace {

using frame_format::cell_symbols;
using wide = std::complex<double>;

//! What each cell says about the channel, and how many symbols say it.
struct cell_sums {
    explicit cell_sums(std::size_t cells) : values(cells), weights(cells) {}

    std::vector<wide> values;
    std::vector<double> weights;
};

//! The sum of the first `count` cells, each turned back by `frequency` per symbol.
double strength_at(const std::vector<wide>& cells, std::size_t count, double frequency)
{
    const wide turn = std::polar(1.0, 2 * M_PI * frequency * cell_symbols);
    wide sum;
    for (std::size_t cell = 0; cell < count; ++cell)
        sum = sum * turn + cells[cell];
    return std::sqrt(std::norm(sum));
}

//! Two moving sums make a triangular window that reaches `reach` to each side.
template <class T>
std::vector<T> smooth(std::vector<T> values, std::size_t reach)
{
    std::vector<T> running(values.size() + 1);
    for (int pass = 0; pass < 2; ++pass) {
        for (std::size_t i = 0; i < values.size(); ++i)
            running[i + 1] = running[i] + values[i];
        for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = running[std::min(i + reach / 2 + 1, values.size())] -
                        running[i - std::min(i, reach / 2)];
    }
    return values;
}

//! Within 0.025 of tanh(x).
float soft_sign(float x)
{
    const float clipped = std::min(std::max(x, -3.0F), 3.0F), square = clipped * clipped;
    return clipped * (27 + square) / (27 + 9 * square);
}

//! The sums of the known symbols alone.
cell_sums correlate_known(const std::vector<complex>& symbols,
                          const std::vector<complex>& known)
{
    cell_sums sums(symbols.size() / cell_symbols);
    for (std::size_t i = 0; i < symbols.size(); ++i) {
        sums.values[i / cell_symbols] += symbols[i] * known[i].real();
        sums.weights[i / cell_symbols] += std::abs(known[i].real());
    }
    return sums;
}

//! The sums of all symbols, with the data at their expected values.
cell_sums correlate_all(const std::vector<complex>& symbols,
                        const std::vector<complex>& known,
                        const equalised& estimate,
                        modulation_type modulation)
{
    const bool qpsk = modulation == modulation_type::qpsk;
    const float level = qpsk ? M_SQRT1_2 : 1;
    const float slope =
        level * estimate.noise.amplitude / std::max(estimate.noise.noise_variance, 1e-6F);
    cell_sums sums(symbols.size() / cell_symbols);
    for (std::size_t cell = 0; cell < sums.values.size(); ++cell) {
        complex sum;
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i) {
            const complex y = estimate.symbols[i] * slope;
            const complex expected(soft_sign(y.real()), qpsk ? soft_sign(y.imag()) : 0);
            sum += symbols[i] *
                   std::conj(known[i].real() != 0 ? known[i] : level * expected);
        }
        sums.values[cell] = sum;
        sums.weights[cell] = cell_symbols;
    }
    return sums;
}

equalised apply_channel(const std::vector<complex>& symbols,
                        const std::vector<complex>& known,
                        const cell_sums& sums,
                        std::size_t reach)
{
    auto channel = smooth(sums.values, reach);
    const auto weights = smooth(sums.weights, reach);
    double power = 1e-30;
    for (std::size_t cell = 0; cell < channel.size(); ++cell) {
        channel[cell] /= weights[cell];
        power += std::norm(channel[cell]) / channel.size();
    }

    equalised result{ symbols, {} };
    for (std::size_t cell = 0; cell < channel.size(); ++cell) {
        const complex correction(std::conj(channel[cell]) / power);
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i)
            result.symbols[i] *= correction;
    }
    result.noise = aided_noise_level(result.symbols.data(), known.data(), known.size());
    return result;
}

} // namespace

void derotate(std::vector<complex>& items, double frequency, double phase)
{
    // A table for the steps within a block, so that no error builds up over a burst.
    constexpr std::size_t block = 64;
    std::array<complex, block> steps;
    for (std::size_t i = 0; i < block; ++i)
        steps[i] = std::polar<float>(1, -2 * M_PI * frequency * i);
    for (std::size_t first = 0; first < items.size(); first += block) {
        const complex start(std::polar(1.0, -2 * M_PI * (phase + frequency * first)));
        for (std::size_t i = 0; i < std::min(block, items.size() - first); ++i)
            items[first + i] *= start * steps[i];
    }
}

double residual_frequency(const std::vector<complex>& symbols,
                          const std::vector<complex>& known,
                          modulation_type modulation,
                          double range)
{
    const std::vector<wide> aided = correlate_known(symbols, known).values;
    // Squaring takes the data out of BPSK, and doubles the frequency.
    std::vector<wide> squared(aided.size());
    for (std::size_t i = 0; i < symbols.size() && modulation == modulation_type::bpsk;
         ++i)
        if (known[i].real() == 0)
            squared[i / cell_symbols] += symbols[i] * symbols[i];
    const double amplitude = strength_at(aided, frame_format::preamble_cells, 0) /
                             frame_format::preamble_symbols;

    // Each doubling of the span narrows the peak, and is searched only around the last.
    constexpr int steps = 16;
    double centre = 0;
    for (std::size_t span = frame_format::head_cells;; span *= 2) {
        const std::size_t cells = std::min(span, aided.size());
        std::pair<double, double> best(-1, centre);
        for (int i = -steps; i <= steps; ++i) {
            const double frequency = centre + range * i / steps;
            // The weights of the two terms in the likelihood, near Es/N0 0 dB.
            const double score = 2 * amplitude * strength_at(aided, cells, frequency) +
                                 0.3 * strength_at(squared, cells, 2 * frequency);
            best = std::max(best, { score, frequency });
        }
        centre = best.second;
        range = std::min(range, 0.25 / (cells * cell_symbols));
        if (cells == aided.size())
            return centre;
    }
}

// The known symbols give a first channel. Expectation maximisation then brings in the
// data, of which there is sixteen times as much.
equalised equalise(const std::vector<complex>& symbols,
                   const std::vector<complex>& known,
                   modulation_type modulation,
                   std::size_t reach)
{
    equalised result =
        apply_channel(symbols, known, correlate_known(symbols, known), reach);
    for (int step = 0; step < 3; ++step)
        result = apply_channel(
            symbols, known, correlate_all(symbols, known, result, modulation), reach);
    return result;
}

} // namespace gr::reedmuller
