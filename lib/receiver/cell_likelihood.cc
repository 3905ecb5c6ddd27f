// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/cell_likelihood.h"

#include "receiver/angles.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

using frame_format::cell_symbols;

constexpr int bins_per_symbol_rate = 256;

const auto turns_by_bin = [] {
    std::array<complex, bins_per_symbol_rate> all;
    for (int i = 0; i < bins_per_symbol_rate; ++i)
        all[i] = complex(std::polar(1.0, -2 * M_PI * i / bins_per_symbol_rate));
    return all;
}();

complex turn_of(int bins) { return turns_by_bin[bins & (bins_per_symbol_rate - 1)]; }

//! The factor c is 1 / 4 for a small x, and 4 / (3 pi |x|) for a large one.
complex square_term(complex x)
{
    constexpr float knee = 9 * M_PI * M_PI / 256;
    return x * x / (4 * std::sqrt(1 + knee * std::norm(x)));
}

} // namespace

cell_likelihood::cell_likelihood(const complex* received,
                                 const complex* known,
                                 modulation_type modulation,
                                 float scale)
    : d_scale(scale),
      d_colour(pulse_shape::of(modulation).neighbour_power()),
      d_has_squares(known[0].real() == 0 && modulation != modulation_type::qpsk)
{
    for (std::size_t i = 0; i < cell_symbols; ++i)
        d_known[i] = received[i] * (scale * known[i].real());
    for (std::size_t i = 0; d_has_squares && i < frame_format::data_per_cell; ++i)
        d_squares[i] = square_term(received[i] * scale);
}

int cell_likelihood::bin_of(double frequency)
{
    constexpr double bins_per_radian = bins_per_symbol_rate / (2 * M_PI * cell_symbols);
    return std::lrint(
        std::clamp<double>(frequency * bins_per_radian, -bins / 2.0, bins / 2.0 - 1));
}

complex cell_likelihood::sum_at(const symbols& terms, int bin)
{
    complex sum;
    for (int i = 0; i < int{ cell_symbols }; ++i)
        sum += terms[i] * turn_of(bin * (i - int{ cell_symbols / 2 }));
    return sum;
}

const cell_likelihood::sums& cell_likelihood::at(double frequency)
{
    const int bin = bin_of(frequency), place = bin + bins / 2;
    if (!d_ready[place]) {
        const auto polar = [](complex sum) {
            return harmonic{ std::sqrt(std::norm(sum)), angle_of(sum) };
        };
        // GMSK's filter leaves the noise of the squares stronger away from 0 Hz, up to
        // twice.
        const float weight = (1 - d_colour) / (1 - d_colour * turn_of(2 * bin).real());
        d_sums[place] = { polar(sum_at(d_known, bin)),
                          d_has_squares ? polar(weight * sum_at(d_squares, 2 * bin))
                                        : harmonic() };
        d_ready.set(place);
    }
    return d_sums[place];
}

complex cell_likelihood::squares_of(const complex* received, double frequency) const
{
    symbols terms;
    for (std::size_t i = 0; i < cell_symbols; ++i)
        terms[i] = square_term(received[i] * d_scale);
    return sum_at(terms, 2 * bin_of(frequency));
}

} // namespace gr::reedmuller
