// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/wander.h"

#include "burst/format.h"
#include "receiver/interference.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

using frame_format::cell_symbols;

// The grid. Each frequency turns the phase by a whole number of its steps in a cell. The
// outermost are 1.3% of the symbol rate off, which is 62 Hz at 4800 bit/s.
constexpr int grid_phases = 32, most_steps = 7, frequencies = 2 * most_steps + 1;
using by_phase = std::array<float, grid_phases>;
using by_state = std::array<by_phase, frequencies>;

// The chances of a step to each side from one cell to the next. The phase then spreads as
// it does for a modulation index that is 3% off. In trials with `measure_link.py chips`,
// half and twice these chances lost about as many packets.
constexpr float phase_chance = 0.2F, frequency_chance = 0.04F;

// A cell is never trusted to rule a phase out by more than this, and the SNR counts as
// 0 dB at most. A sharper likelihood would fall between the points of the grid.
constexpr float most_nats = 20, most_snr = 1;
// This floor keeps subnormal numbers out, which are slow.
constexpr float least_chance = 1e-20F;

const std::array<complex, grid_phases>& grid()
{
    static const auto points = [] {
        std::array<complex, grid_phases> all;
        for (int phase = 0; phase < grid_phases; ++phase)
            all[phase] = complex(std::polar(1.0, 2 * M_PI * phase / grid_phases));
        return all;
    }();
    return points;
}

//! The LLR for each unit of a symbol's real part. The amplitude comes from neighbouring
//! cells of the preamble, between which the phase has had no time to wander.
float llr_slope(const std::vector<complex>& y, const std::vector<complex>& known)
{
    complex before, products;
    float power = 0;
    for (std::size_t cell = 0; cell < frame_format::preamble_cells; ++cell) {
        complex mean;
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i) {
            mean += y[i] * (known[i].real() / cell_symbols);
            power += std::norm(y[i]) / frame_format::preamble_symbols;
        }
        products += mean * std::conj(before);
        before = mean;
    }
    const float signal = std::abs(products) / (frame_format::preamble_cells - 1);
    const float noise =
        power - signal * pulse_shape::of(modulation_type::gmsk).filtered_power();
    return 2 * std::sqrt(signal) / std::max(noise, signal / most_snr);
}

//! The log-likelihood of each phase in each cell.
struct cell_likelihoods {
    std::vector<by_phase> nats; //!< Less the highest of each cell.
    double highest = 0;         //!< The sum of those.
};

//! A data symbol adds ln cosh(x cos(phase)), which is about c (1 + cos(2 phase)). The
//! factor c grows as x^2 / 4, and later as 4 x / 3 pi.
cell_likelihoods likelihoods_of(const std::vector<complex>& y,
                                const std::vector<complex>& known,
                                float slope)
{
    constexpr float knee = 9 * M_PI * M_PI / 256;
    cell_likelihoods found{ std::vector<by_phase>(y.size() / cell_symbols) };
    for (std::size_t cell = 0; cell < found.nats.size(); ++cell) {
        complex first, second;
        for (std::size_t i = cell * cell_symbols; i < (cell + 1) * cell_symbols; ++i) {
            const complex x = slope * y[i];
            first += x * known[i].real();
            if (known[i].real() == 0) {
                const float share = 1 / (4 * std::sqrt(1 + knee * std::norm(x)));
                second += share * x * x;
                found.highest += share * std::norm(x);
            }
        }
        by_phase& row = found.nats[cell];
        for (int phase = 0; phase < grid_phases; ++phase)
            row[phase] = (first * std::conj(grid()[phase]) +
                          second * std::conj(grid()[2 * phase % grid_phases]))
                             .real();
        const float best = *std::max_element(row.begin(), row.end());
        for (float& value : row)
            value = std::max(value - best, -most_nats);
        found.highest += best;
    }
    return found;
}

double steady_nats(const std::vector<by_phase>& nats)
{
    by_phase sums{};
    for (const by_phase& row : nats)
        std::transform(row.begin(), row.end(), sums.begin(), sums.begin(), std::plus());
    return *std::max_element(sums.begin(), sums.end());
}

//! Multiplies the chances by a cell's likelihoods, and scales them to add up to 1.
//! \return their sum before that.
float observe(by_state& chances, const by_phase& nats)
{
    by_phase likelihoods, sums{};
    std::transform(nats.begin(), nats.end(), likelihoods.begin(), [](float x) {
        return std::exp(x);
    });
    for (by_phase& row : chances)
        for (int phase = 0; phase < grid_phases; ++phase)
            sums[phase] += row[phase] *= likelihoods[phase];
    const float total = std::accumulate(sums.begin(), sums.end(), 0.0F);
    for (by_phase& row : chances)
        for (float& chance : row)
            chance = chance * (1 / total) + least_chance;
    return total;
}

//! The chances in the next cell, or with a `direction` of -1 in the cell before.
by_state predict(const by_state& now, int direction)
{
    by_state next;
    for (int f = 0; f < frequencies; ++f) {
        const by_phase &lower = now[std::max(f - 1, 0)],
                       &higher = now[std::min(f + 1, frequencies - 1)];
        std::array<float, 3 * grid_phases> around; // Three turns, so that no index wraps.
        for (int phase = 0; phase < grid_phases; ++phase)
            around[phase] = around[phase + grid_phases] =
                around[phase + 2 * grid_phases] =
                    (1 - 2 * frequency_chance) * now[f][phase] +
                    frequency_chance * (lower[phase] + higher[phase]);
        const float* from = &around[grid_phases - direction * (f - most_steps)];
        for (int phase = 0; phase < grid_phases; ++phase)
            next[f][phase] = (1 - 2.5F * phase_chance) * from[phase] +
                             phase_chance * (from[phase - 1] + from[phase + 1]) +
                             phase_chance / 4 * (from[phase - 2] + from[phase + 2]);
    }
    return next;
}

by_state anywhere()
{
    by_state chances;
    for (by_phase& row : chances)
        row.fill(1.0F / frequencies);
    return chances;
}

//! Fills in the chances of each cell, given the cells up to it. \return the
//! log-likelihood.
double run_forward(const std::vector<by_phase>& nats, std::vector<by_state>& forward)
{
    forward.resize(nats.size());
    double total = 0;
    for (std::size_t cell = 0; cell < nats.size(); ++cell) {
        forward[cell] = cell == 0 ? anywhere() : predict(forward[cell - 1], 1);
        total += std::log(observe(forward[cell], nats[cell]));
    }
    return total;
}

} // namespace

std::size_t likeliest_reading(const std::vector<std::vector<complex>>& readings,
                              const std::vector<complex>& known)
{
    const float slope = llr_slope(limited(readings.front()), known);
    std::vector<by_state> forward;
    std::vector<double> totals;
    for (const auto& symbols : readings) {
        const auto [nats, highest] = likelihoods_of(limited(symbols), known, slope);
        totals.push_back(highest +
                         std::max(run_forward(nats, forward), steady_nats(nats)));
    }
    return std::max_element(totals.begin(), totals.end()) - totals.begin();
}

void remove_wander(std::vector<complex>& symbols,
                   const std::vector<complex>& known,
                   bool always)
{
    const std::vector<complex> calm = limited(symbols);
    const float slope = llr_slope(calm, known);
    if (!std::isnormal(slope))
        return;
    const std::vector<by_phase> nats = likelihoods_of(calm, known, slope).nats;
    std::vector<by_state> forward;
    if (run_forward(nats, forward) < steady_nats(nats) && !always)
        return;

    // The mean of each cell's phase, as a complex number. It is short where the phase is
    // in doubt, which gives those symbols less weight.
    std::vector<complex> means(nats.size());
    by_state backward = anywhere();
    for (std::size_t cell = nats.size(); cell-- > 0;) {
        by_phase chances{};
        for (int f = 0; f < frequencies; ++f)
            for (int phase = 0; phase < grid_phases; ++phase)
                chances[phase] += forward[cell][f][phase] * backward[f][phase];
        means[cell] = std::inner_product(
                          chances.begin(), chances.end(), grid().begin(), complex()) /
                      std::accumulate(chances.begin(), chances.end(), 0.0F);
        observe(backward, nats[cell]);
        backward = predict(backward, -1);
    }
    for (std::size_t i = 0; i < symbols.size(); ++i) {
        const float place =
            std::clamp<float>((i + 0.5F) / cell_symbols - 0.5F, 0, means.size() - 1);
        const std::size_t cell = std::min<std::size_t>(place, means.size() - 2);
        symbols[i] *=
            std::conj(means[cell] + (place - cell) * (means[cell + 1] - means[cell]));
    }
}

} // namespace gr::reedmuller
