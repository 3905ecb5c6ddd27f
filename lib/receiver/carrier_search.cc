// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/carrier_search.h"

#include "receiver/mixer.h"

namespace gr::reedmuller {
namespace {

using frame_format::cell_symbols;

//! The filter is tuned once for so many cells. The fastest drift then costs it 0.1 dB.
constexpr std::size_t tuned_cells = frame_format::preamble_cells;

// Above this Es/N0, a sharper likelihood would only make the search trust its model too
// much.
constexpr float highest_esn0 = 2;

//! Gives each cell its scale for a cell_likelihood. It follows the median of the cells'
//! powers, and turns a cell down that is much louder, since that is most likely another
//! station.
class cell_scales
{
public:
    cell_scales(float esn0, modulation_type modulation)
        : d_size(
              2 *
              std::sqrt(esn0 *
                        (1 + esn0 * (1 + pulse_shape::of(modulation).neighbour_power()))))
    {
    }

    std::vector<float> of(const std::vector<complex>& symbols)
    {
        std::vector<float> powers(symbols.size() / cell_symbols);
        for (std::size_t i = 0; i < symbols.size(); ++i)
            powers[i / cell_symbols] += std::norm(symbols[i]) / cell_symbols;
        d_latest.insert(d_latest.begin(), powers.begin(), powers.end());
        d_latest.resize(std::min(d_latest.size(), remembered_cells));
        std::vector<float> sorted = d_latest;
        std::nth_element(
            sorted.begin(), sorted.begin() + sorted.size() / 2, sorted.end());
        const float usual = sorted[sorted.size() / 2];
        for (float& power : powers)
            power = std::isnormal(usual)
                        ? d_size / std::sqrt(usual) * std::min(1.0F, loud * usual / power)
                        : 0;
        return powers;
    }

private:
    // A cell of noise is this much above the median once in 500 times.
    static constexpr float loud = 1.8F;
    static constexpr std::size_t remembered_cells = 4 * tuned_cells;

    const float d_size; //!< The RMS of a usual cell's symbols, after scaling.
    std::vector<float> d_latest;
};

//! A Kalman filter for a straight line: how many symbols late each symbol comes.
class clock_filter
{
public:
    clock_filter(symbol_clock start, std::size_t aligned, double drift_deviation)
        : d_start(start),
          d_pivot(aligned / 2.0),
          d_drift_variance(drift_deviation * drift_deviation)
    {
    }

    symbol_clock clock() const
    {
        return { d_start.first + (d_late - d_drift * d_pivot) * d_start.period,
                 d_start.period * (1 + d_drift) };
    }

    //! The real part of `squares` is the sum of the squares around `symbol`, and the
    //! imaginary part that of half a symbol later. Its angle is half a turn for each
    //! symbol of delay.
    void measure(double symbol, complex squares)
    {
        const double time = symbol - d_pivot,
                     with_late = d_late_variance + time * d_covariance,
                     with_drift = d_covariance + time * d_drift_variance,
                     variance = with_late + time * with_drift;
        const angle_update update = update_angle(variance, M_PI, squares);
        const double less =
            std::max(variance - update.variance, 0.0) / (variance * variance);
        d_late = std::clamp(d_late + with_late / variance * update.shift, -0.5, 0.5);
        d_drift = std::clamp(d_drift + with_drift / variance * update.shift,
                             -symbol_clock::widest_drift,
                             symbol_clock::widest_drift);
        d_late_variance -= less * with_late * with_late;
        d_covariance -= less * with_late * with_drift;
        d_drift_variance -= less * with_drift * with_drift;
    }

private:
    // The prefix gives the time to within this many symbols at Es/N0 -5 dB.
    static constexpr double aligned_deviation = 0.05;

    const symbol_clock d_start;
    const double d_pivot;
    double d_late = 0, d_drift = 0;
    double d_late_variance = aligned_deviation * aligned_deviation, d_covariance = 0,
           d_drift_variance;
};

} // namespace

path_beam
follow_carrier(const clean_burst& burst, symbol_clock& clock, const carrier_clues& clues)
{
    const std::size_t cells = clues.known.size() / cell_symbols;
    const bool follows_clock = clues.clock_deviation > 0;
    const double cell_samples = cell_symbols * burst.nominal.period,
                 margin =
                     (max_echo_delay + 1) * clock.period + burst.filter.half_length();
    cell_scales scaling(std::min(clues.esn0, highest_esn0), clues.modulation);
    path_beam beam(clues.reach);
    clock_filter timing(clock, clues.aligned, clues.clock_deviation);
    std::vector<complex> mixed;
    std::vector<cell_likelihood> likelihoods;
    for (std::size_t done = 0; done < cells; done += tuned_cells) {
        const std::size_t count = std::min(tuned_cells, cells - done),
                          first = done * cell_symbols, symbols = count * cell_symbols;
        const auto& state = beam.best().mean;
        const double frequency = state[1] + state[2] * (count + 1) / 2;
        const auto from =
            static_cast<std::size_t>(clock.first + first * clock.period - margin);
        mixed.assign(
            &burst.samples[from],
            &burst.samples[from + std::size_t(symbols * clock.period + 2 * margin)]);
        derotate(mixed.data(), mixed.size(), frequency / (2 * M_PI * cell_samples));
        const rake input = burst.through(mixed);
        const auto read = [&](double shift) {
            std::vector<complex> y(symbols);
            for (std::size_t i = 0; i < symbols; ++i)
                y[i] =
                    input.symbol({ clock.first - from, clock.period }, first + i, shift);
            return y;
        };
        const auto middle = [&](std::size_t cell) {
            return clock.first +
                   (first + (cell + 0.5) * cell_symbols - 0.5) * clock.period;
        };
        const auto oscillator_phase = [&](std::size_t cell) {
            return frequency * (middle(cell) - from) / cell_samples;
        };

        const std::vector<complex> on_time = read(0);
        const std::vector<float> scales = scaling.of(on_time);
        likelihoods.clear();
        for (std::size_t cell = 0; cell < count; ++cell)
            beam.advance(
                likelihoods.emplace_back(&on_time[cell * cell_symbols],
                                         &clues.known[first + cell * cell_symbols],
                                         clues.modulation,
                                         scales[cell]),
                (middle(cell) - burst.nominal.first) / cell_samples,
                { oscillator_phase(cell), frequency });
        if (!follows_clock)
            continue;

        const std::vector<complex> late = read(0.5);
        const carrier_path lately = beam.path(count + (done > 0));
        complex squares;
        for (std::size_t cell = 0; cell < count; ++cell) {
            const std::size_t place = cell + (done > 0),
                              later = std::max<std::size_t>(place, 1);
            const double off =
                2 * M_PI * (lately.phases[later] - lately.phases[later - 1]) - frequency;
            const complex turn = unit_at(
                wrapped(2 * oscillator_phase(cell) - 4 * M_PI * lately.phases[place]));
            const auto sum = [&](const std::vector<complex>& y) {
                return (turn * likelihoods[cell].squares_of(&y[cell * cell_symbols], off))
                    .real();
            };
            squares += complex(sum(on_time), sum(late));
        }
        timing.measure(first + symbols / 2.0, squares);
        clock = timing.clock();
    }
    return beam;
}

} // namespace gr::reedmuller
