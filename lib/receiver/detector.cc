// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/detector.h"

#include "burst/format.h"
#include "receiver/interference.h"
#include "receiver/rake.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

using frame_format::preamble_symbols;

// In noise, a score exceeds t with a probability of about exp(-t). A false alarm costs
// only the decoding of one header. A preamble scores 45 at Es/N0 -3 dB, and 33 at -5 dB.
constexpr float threshold = 11.5F;

constexpr int block_symbols = 512;
//! How many symbols of a block are tried as the start of a preamble.
constexpr int most_starts = block_symbols - preamble_symbols - 2 * pulse_half_span;
//! Peaks that are closer together than this belong to one preamble.
constexpr int lobe_symbols = preamble_symbols / 2;
//! The same in cycles per symbol. The edges of a preamble's spectrum are alike, so it has
//! a side lobe one symbol rate away. Two bursts are wider than this.
constexpr double lobe_frequency = 1.02;
//! Once this many symbols have arrived, a block is searched even if it is not full, so
//! that no burst has to wait for later samples.
constexpr int least_symbols = frame_format::prefix_symbols - lobe_symbols;

// The trial frequencies are one step apart, which is about half the frequency resolution
// of the preamble. Neighbouring steps form a band, and share one measurement of energy.
constexpr int bins_per_step = 2, steps_per_band = 32;
constexpr double frequency_step = double{ bins_per_step } / block_symbols;
constexpr double band_half_width = frequency_step * steps_per_band / 2;

//! The bins to each side that a band's filter passes.
constexpr int half_bins = 384;
static_assert(half_bins >= (pulse_half_width + band_half_width) * block_symbols);

volk::vector<complex> preamble_spectrum(const pulse_shape& pulse, int sense, float scale)
{
    const auto symbols = frame_format::known_symbols(preamble_symbols);
    volk::vector<complex> spectrum;
    for (int bin = -half_bins; bin < half_bins; ++bin) {
        const double frequency = double(bin) / block_symbols;
        std::complex<double> sum;
        for (int i = 0; i < int{ preamble_symbols }; ++i)
            sum += std::polar(1.0, -2 * M_PI * frequency * (i + pulse_half_span)) *
                   std::complex<double>(symbols[i] * quarter_turns(sense * i));
        spectrum.emplace_back(sum * (scale * pulse.response(frequency)));
    }
    return spectrum;
}

} // namespace

bool detection::shares_band(const detection& other) const
{
    return std::abs(frequency - other.frequency) < lobe_frequency;
}

detector::detector(cleaner& input, double search, modulation_type modulation)
    : d_input(input),
      d_samples_per_symbol(input.samples_per_symbol()),
      d_highest_step(std::ceil(search / frequency_step) + 1),
      d_forward(block_symbols * d_samples_per_symbol, fourier_transform::forward),
      d_reverse(2 * block_symbols, fourier_transform::reverse),
      d_spectrum(2 * (half_bins + bins_per_step * (d_highest_step + steps_per_band))),
      d_power(2 * block_symbols)
{
    std::fill_n(d_reverse.input(), 2 * block_symbols, 0);
    const pulse_shape& pulse = pulse_shape::of(modulation);
    const float scale = 1.0F / (block_symbols * d_samples_per_symbol);
    for (const int sense : { 0, 1, -1 })
        if ((sense != 0) == (modulation == modulation_type::gmsk))
            d_preambles.push_back({ sense, preamble_spectrum(pulse, sense, scale) });

    // The band's filter is scaled to pass as much noise as the matched filter does.
    const double widened = 1 + 2 * band_half_width * std::pow(pulse.response(0), 2);
    for (int bin = -half_bins; bin < half_bins; ++bin) {
        const double outside = double(std::abs(bin)) / block_symbols - band_half_width;
        d_band.emplace_back(scale * pulse.response(std::max(outside, 0.0)) /
                            std::sqrt(widened));
    }
}

std::vector<detection> detector::search()
{
    std::vector<detection> found;
    while (true) {
        const int64_t symbols = (d_input.end() - d_next) / d_samples_per_symbol;
        if (symbols < least_symbols)
            return found;
        const int starts =
            std::min<int64_t>(most_starts, symbols - preamble_symbols - pulse_half_span);
        d_energy.resize(2 * starts);
        d_input.copy(d_next - pulse_half_span * d_samples_per_symbol,
                     block_symbols * d_samples_per_symbol,
                     { 0, pulse_half_width + d_highest_step * frequency_step },
                     d_samples);
        search_block();
        // Search both with and without the weights, since a loud stretch may itself be a
        // burst, or may lie in another band.
        if (weigh_down_loud_stretches())
            search_block();
        keep_highest_peaks();

        d_next += starts * d_samples_per_symbol;
        const auto open =
            std::find_if(d_peaks.begin(), d_peaks.end(), [&](const detection& peak) {
                return d_next - peak.time < lobe_symbols * d_samples_per_symbol;
            });
        found.insert(found.end(), d_peaks.begin(), open);
        d_peaks.erase(d_peaks.begin(), open);
    }
}

//! Searches d_samples at every frequency, and adds what passes the threshold to d_peaks.
void detector::search_block()
{
    transform();
    for (int step = -d_highest_step; step <= d_highest_step; ++step) {
        if (step == -d_highest_step || (step + steps_per_band / 2) % steps_per_band == 0)
            measure_energy(steps_per_band * std::lround((step + 0.5) / steps_per_band));
        for (const preamble& wanted : d_preambles)
            correlate(wanted, step);
    }
}

//! Drops each peak that is near a higher one in both time and frequency (non-maximum
//! suppression), and sorts the others by time.
void detector::keep_highest_peaks()
{
    std::stable_sort(d_peaks.begin(), d_peaks.end(), [](const auto& a, const auto& b) {
        return a.score > b.score;
    });
    auto kept = d_peaks.begin();
    for (const detection& peak : d_peaks)
        if (std::none_of(d_peaks.begin(), kept, [&](const detection& higher) {
                return std::abs(peak.time - higher.time) <
                           lobe_symbols * d_samples_per_symbol &&
                       peak.shares_band(higher);
            }))
            *kept++ = peak;
    d_peaks.erase(kept, d_peaks.end());
    std::stable_sort(d_peaks.begin(), d_peaks.end(), [](const auto& a, const auto& b) {
        return a.time < b.time;
    });
}

//! Attenuates the loud stretches of d_samples. \return whether there were any.
bool detector::weigh_down_loud_stretches()
{
    std::vector<float> powers(block_symbols);
    for (int64_t symbol = 0, i = 0; symbol < block_symbols; ++symbol)
        for (; i < (symbol + 1) * d_samples_per_symbol; ++i)
            powers[symbol] += std::norm(d_samples[i]);
    const std::vector<float> weights = power_weights(powers);
    if (*std::min_element(weights.begin(), weights.end()) == 1)
        return false;
    for (int64_t symbol = 0, i = 0; symbol < block_symbols; ++symbol)
        for (; i < (symbol + 1) * d_samples_per_symbol; ++i)
            d_samples[i] *= weights[symbol];
    // Scale the peak back to 1, because the floor in measure_energy() assumes that level.
    const auto weaker = [](complex a, complex b) { return std::norm(a) < std::norm(b); };
    const float peak =
        std::abs(*std::max_element(d_samples.begin(), d_samples.end(), weaker));
    if (!std::isnormal(peak))
        return false;
    for (complex& sample : d_samples)
        sample /= peak;
    return true;
}

void detector::transform()
{
    const int64_t size = d_samples.size();
    std::copy(d_samples.begin(), d_samples.end(), d_forward.input());
    d_forward.execute();
    const complex* bins = d_forward.output();
    int64_t bin = size - d_spectrum.size() / 2 % size;
    for (complex& value : d_spectrum) {
        bin -= bin == size ? size : 0;
        value = bins[bin++];
    }
}

//! Filters the block with `response`, shifted to the frequency of `step`. It leaves the
//! power of the output in d_power, with two values a symbol.
void detector::filter(const volk::vector<complex>& response, int step)
{
    const complex* centre = &d_spectrum[d_spectrum.size() / 2] + bins_per_step * step;
    volk_32fc_x2_multiply_conjugate_32fc(
        d_reverse.input(), centre - half_bins, response.data(), 2 * half_bins);
    d_reverse.execute();
    volk_32fc_magnitude_squared_32f(d_power.data(), d_reverse.output(), d_power.size());
}

//! For each start, measures the energy over the length of a preamble, in the band around
//! `step`.
void detector::measure_energy(int step)
{
    // The floor is above the rounding noise of the FFT, so that silence gets no score.
    constexpr double floor = 1e-9;
    filter(d_band, step);
    const float* power = &d_power[2 * pulse_half_span];
    double sum = std::accumulate(power, power + 2 * preamble_symbols - 1, 0.0);
    for (std::size_t i = 0; i < d_energy.size(); ++i) {
        sum += power[i + 2 * preamble_symbols - 1];
        d_energy[i] = sum / 2 + floor;
        sum -= power[i];
    }
}

void detector::correlate(const preamble& wanted, int step)
{
    // Outside the middle band the threshold is higher, so that all outer bands together
    // raise half as many false alarms as the middle band. The two preambles of GMSK
    // share the false alarms of one.
    const float bands =
        std::abs(step) <= steps_per_band / 2 ? 1 : 4.0F * d_highest_step / steps_per_band;
    const float needed = threshold + std::log(bands * d_preambles.size());
    filter(wanted.spectrum, step);
    int hits = 0;
    for (std::size_t i = 0; i < d_energy.size(); ++i)
        hits += d_power[i] > needed * d_energy[i];
    for (std::size_t i = 0; hits > 0 && i < d_energy.size(); ++i)
        if (d_power[i] > needed * d_energy[i])
            d_peaks.push_back({ d_next + 0.5 * i * d_samples_per_symbol,
                                frequency_step * step,
                                d_power[i] / d_energy[i],
                                wanted.sense });
}

} // namespace gr::reedmuller
