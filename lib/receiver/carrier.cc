// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/carrier.h"

#include "burst/format.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace gr::reedmuller {
namespace {

using frame_format::cell_symbols;
using wide = std::complex<double>;

// The log-likelihood of a BPSK symbol y is ln cosh(2 a Re y / N0). There, the square of y
// has the weight a^2 / N0^2 at low SNR, and less at higher SNR. This constant is about
// that weight times N0, near Es/N0 -2 dB.
constexpr double square_weight = 0.3;

// The trial frequencies to each side. Together, the steps to one side span an eighth of
// the previous peak's width.
constexpr int steps = 16;

wide turned(double cycles) { return std::polar(1.0, -2 * M_PI * cycles); }

//! The magnitude of the sum of the first `count` cells, after a carrier of `frequency`
//! cycles per symbol is removed.
double strength_at(const std::vector<wide>& cells, std::size_t count, double frequency)
{
    const wide turn = turned(-frequency * cell_symbols);
    wide sum;
    for (std::size_t cell = 0; cell < count; ++cell)
        sum = sum * turn + cells[cell];
    return std::sqrt(std::norm(sum));
}

} // namespace

void derotate(complex* items, std::size_t count, carrier turn)
{
    if (turn.frequency == 0 && turn.drift == 0 && turn.phase == 0)
        return;
    // The rotation within a block comes from a table, and each block starts from an exact
    // phase. So no rounding error builds up over a burst.
    constexpr std::size_t block = 64;
    std::array<complex, block> table;
    for (std::size_t first = 0; first < count; first += block) {
        if (first == 0 || turn.drift != 0) {
            const wide step = turned(turn.frequency + turn.drift * (first + block / 2.0));
            wide at = 1;
            for (complex& entry : table)
                entry = complex(std::exchange(at, at * step));
        }
        const complex start(
            turned(turn.phase + (turn.frequency + turn.drift * first / 2) * first));
        for (std::size_t i = 0; i < std::min(block, count - first); ++i)
            items[first + i] *= start * table[i];
    }
}

double residual_frequency(const std::vector<complex>& symbols,
                          const std::vector<complex>& known,
                          modulation_type modulation,
                          double range)
{
    // Squaring takes the data out of BPSK, and doubles the frequency.
    std::vector<wide> aided(symbols.size() / cell_symbols), squared(aided.size());
    for (std::size_t i = 0; i < symbols.size(); ++i)
        if (known[i].real() != 0)
            aided[i / cell_symbols] += symbols[i] * known[i].real();
        else if (modulation != modulation_type::qpsk)
            squared[i / cell_symbols] += symbols[i] * symbols[i];
    const double amplitude = strength_at(aided, frame_format::preamble_cells, 0) /
                             frame_format::preamble_symbols;

    // Each doubling of the span narrows the peak, so each round searches only around the
    // peak of the previous round.
    double centre = 0;
    for (std::size_t span = frame_format::prefix_cells;; span *= 2) {
        const std::size_t cells = std::min(span, aided.size());
        std::pair<double, double> best(-1, centre);
        for (int i = -steps; i <= steps; ++i) {
            const double frequency = centre + range * i / steps;
            const double score =
                2 * amplitude * strength_at(aided, cells, frequency) +
                square_weight * strength_at(squared, cells, 2 * frequency);
            best = std::max(best, { score, frequency });
        }
        centre = best.second;
        range = std::min(range, 0.25 / (cells * cell_symbols));
        if (cells == aided.size())
            return centre;
    }
}

} // namespace gr::reedmuller
