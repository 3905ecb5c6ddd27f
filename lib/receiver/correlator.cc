// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/correlator.h"

#include "receiver/channeliser.h"
#include "receiver/rake.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::reedmuller {
namespace {

using namespace search_grid;
using frame_format::preamble_symbols;

// A peak gets a closer look from this score on. At Es/N0 -5 dB a preamble scores 30, and
// half as much between the steps or with the fastest drift. Noise has about one such peak
// in each inverse FFT, so a lower limit would cost more than the FFTs do.
constexpr float least_peak = 6.8F;

// The turn of the phase is taken over two symbols, since neighbouring symbols of GMSK
// overlap. It scores 20 at Es/N0 0 dB, and is trusted this far from a band's centre, in
// cycles per symbol.
constexpr int turn_symbols = 2;
constexpr float least_turn_peak = 12;
constexpr double widest_turn = 0.2;

constexpr int tried_starts = 2 * starts_per_block;

//! The bins to each side that a band's filter passes.
constexpr int half_bins = 384;
static_assert(half_bins >= (pulse_half_width + band_width / 2) * block_symbols);

preamble_fit::symbols turned_preamble(int sense, double frequency)
{
    const auto sent = frame_format::known_symbols(preamble_symbols);
    preamble_fit::symbols turned;
    for (int i = 0; i < int{ preamble_symbols }; ++i)
        turned[i] = sent[i] * quarter_turns(sense * i) *
                    complex(std::polar(1.0, 2 * M_PI * frequency * i));
    return turned;
}

//! The inverse FFT starts at the lowest bin, which shifts its output up by this
//! frequency.
constexpr double output_shift = double{ half_bins } / block_symbols;

//! What turns a band's output into a constant, for a preamble at this frequency in the
//! band.
preamble_fit::symbols conjugate_at(int sense, double frequency)
{
    auto symbols = turned_preamble(sense, frequency + output_shift);
    for (complex& symbol : symbols)
        symbol = std::conj(symbol);
    return symbols;
}

} // namespace

correlator::correlator(modulation_type modulation)
    : d_forward(channeliser::block_samples, fourier_transform::forward),
      d_reverse(2 * block_symbols, fourier_transform::reverse),
      d_turning(2 * block_symbols, fourier_transform::reverse),
      d_spectrum(channeliser::block_samples),
      d_filtered(2 * block_symbols),
      d_energy(tried_starts),
      d_power(2 * block_symbols)
{
    const pulse_shape& pulse = pulse_shape::of(modulation);
    const float scale = 1.0F / channeliser::block_samples;
    for (const int sense : { 0, 1, -1 }) {
        if ((sense != 0) != (modulation == modulation_type::gmsk))
            continue;
        preamble& wanted = d_preambles.emplace_back(preamble{ sense, {}, {} });
        const auto symbols = turned_preamble(sense, 0);
        std::fill_n(d_forward.input(), d_forward.size(), 0);
        for (std::size_t i = 0; i < preamble_symbols; ++i)
            d_forward.input()[channeliser::samples_per_symbol * (lead_symbols + i)] =
                symbols[i];
        d_forward.execute();
        for (int bin = -half_bins; bin < half_bins; ++bin)
            wanted.spectrum.push_back(
                d_forward.output()[d_forward.index_of(bin)] *
                float(scale * pulse.response(double(bin) / block_symbols)));
        for (int step = -steps_per_band / 2; step <= steps_per_band / 2; ++step)
            wanted.conjugates.push_back(conjugate_at(sense, step * frequency_step));
    }

    const auto sent = turned_preamble(0, 0);
    for (std::size_t i = 0; i + turn_symbols < preamble_symbols; ++i)
        d_turning.input()[2 * i] =
            sent[i + turn_symbols] * sent[i] / float(d_turning.size());
    d_turning.execute();
    d_turns.assign(d_turning.output(), d_turning.output() + d_turning.size());

    // The band's filter is scaled to pass as much noise as the matched filter does.
    const double widened = 1 + band_width * std::pow(pulse.response(0), 2);
    for (int bin = -half_bins; bin < half_bins; ++bin) {
        const double outside = double(std::abs(bin)) / block_symbols - band_width / 2;
        d_band.emplace_back(scale * pulse.response(std::max(outside, 0.0)) /
                            std::sqrt(widened));
    }
}

void correlator::load(const complex* samples)
{
    std::copy_n(samples, d_forward.size(), d_forward.input());
    d_forward.execute();
    const complex* bins = d_forward.output();
    std::rotate_copy(
        bins, bins + d_forward.size() / 2, bins + d_forward.size(), d_spectrum.begin());
}

//! Filters the block with `response`, shifted to the frequency of `step`. The output has
//! two values a symbol.
void correlator::filter(const volk::vector<complex>& response, int step)
{
    const complex* centre = &d_spectrum[d_spectrum.size() / 2] + bins_per_step * step;
    volk_32fc_x2_multiply_conjugate_32fc(
        d_reverse.input(), centre - half_bins, response.data(), 2 * half_bins);
    d_reverse.execute();
}

//! For each start, measures the energy over the length of a preamble, in the band around
//! `step`.
void correlator::measure_energy(int step)
{
    // The floor is above the rounding noise of the FFT, so that silence gets no score.
    constexpr double floor = 1e-9;
    filter(d_band, step);
    for (int i = 0; i < block_symbols; ++i) {
        d_filtered[i] = d_reverse.output()[2 * i];
        d_filtered[block_symbols + i] = d_reverse.output()[2 * i + 1];
    }
    d_reverse.powers(0, d_power.size(), d_power.data());
    const float* power = &d_power[2 * lead_symbols];
    double sum = std::accumulate(power, power + 2 * preamble_symbols - 1, 0.0);
    for (std::size_t i = 0; i < d_energy.size(); ++i) {
        sum += power[i + 2 * preamble_symbols - 1];
        d_energy[i] = sum / 2 + floor;
        sum -= power[i];
    }
}

void correlator::search(
    int band, int lowest, int highest, float needed, std::vector<detection>& found)
{
    const int centre = band * steps_per_band;
    measure_energy(centre);
    for (int step = lowest; step <= highest; ++step)
        for (const preamble& wanted : d_preambles) {
            filter(wanted.spectrum, centre + step);
            d_reverse.powers(0, tried_starts, d_power.data());
            for (const int start : peaks_of(least_peak))
                fit({ double(start),
                      (centre + step) * frequency_step,
                      0,
                      0,
                      d_power[start],
                      wanted.sense },
                    wanted.conjugates[step + steps_per_band / 2],
                    needed,
                    found);
        }

    correlate_turns();
    for (const int start : peaks_of(least_turn_peak)) {
        const double cycles =
            std::arg(turn_at(start)) / (2 * M_PI) - turn_symbols * output_shift;
        for (const preamble& wanted : d_preambles) {
            const double frequency =
                std::remainder(cycles - turn_symbols * wanted.sense / 4.0, 1) /
                turn_symbols;
            if (std::abs(frequency) < widest_turn)
                fit({ double(start),
                      centre * frequency_step + frequency,
                      0,
                      0,
                      0,
                      wanted.sense },
                    conjugate_at(wanted.sense, frequency),
                    needed,
                    found);
        }
    }
}

/*!
 * \brief Correlates the turn of the phase over two symbols with that of the preamble.
 *
 * A strong preamble shows in this however its carrier moves. It leaves in d_power what
 * the score is over d_energy.
 */
void correlator::correlate_turns()
{
    constexpr int lag = 2 * turn_symbols, size = 2 * block_symbols;
    complex* in = d_turning.input();
    for (int half = 0; half < 2; ++half)
        for (int i = 0; i < block_symbols - turn_symbols; ++i)
            in[2 * i + half] = d_filtered[half * block_symbols + i + turn_symbols] *
                               std::conj(d_filtered[half * block_symbols + i]);
    std::fill_n(in + size - lag, lag, 0);
    // Two inverse FFTs give the correlation backwards in time.
    d_turning.execute();
    volk_32fc_x2_multiply_conjugate_32fc(in, d_turning.output(), d_turns.data(), size);
    d_turning.execute();
    for (int start = 0; start < tried_starts; ++start)
        d_power[start] = std::norm(turn_at(start)) * preamble_symbols / d_energy[start];
}

complex correlator::turn_at(int start) const
{
    return d_turning.output()[2 * block_symbols - 2 * lead_symbols - start];
}

//! The starts at which d_power peaks with more than this score.
const std::vector<int>& correlator::peaks_of(float score)
{
    const volk::vector<float>& power = d_power;
    constexpr int group =
        32; // Few groups have a peak, and a whole group is tested quickly.
    const auto is_high = [&](int i) { return power[i] > score * d_energy[i]; };
    d_peaks.clear();
    for (int first = 0; first < tried_starts; first += group) {
        int high = 0;
        for (int i = first; i < first + group; ++i)
            high += is_high(i);
        for (int i = first; high > 0 && i < first + group; ++i)
            if (is_high(i) &&
                power[i] >= std::max(power[std::max(i - 1, 0)],
                                     power[std::min(i + 1, tried_starts - 1)]))
                d_peaks.push_back(i);
    }
    return d_peaks;
}

//! Takes a closer look at a peak, whose time is the number of its start.
void correlator::fit(const detection& peak,
                     const preamble_fit::symbols& conjugate,
                     float needed,
                     std::vector<detection>& found) const
{
    const int start = peak.time;
    preamble_fit::symbols plain;
    volk_32fc_x2_multiply_32fc(
        plain.data(),
        &d_filtered[start % 2 * block_symbols + lead_symbols + start / 2],
        conjugate.data(),
        preamble_symbols);
    detection best = d_fit.best(plain, peak.power, d_energy[start]);
    if (best.score <= needed)
        return;
    best.time = channeliser::samples_per_symbol * (lead_symbols + 0.5 * start);
    best.frequency += peak.frequency;
    best.sense = peak.sense;
    found.push_back(best);
}

} // namespace gr::reedmuller
