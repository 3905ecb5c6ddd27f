// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/detector.h"

#include "burst/format.h"

#include <volk/volk.h>

#include <numeric>
#include <utility>

namespace gr::reedmuller {
namespace {

using frame_format::preamble_symbols;

// On noise a score exceeds t about exp(-t) of the time, and a false alarm costs no more
// than one header. A preamble at Es/N0 -3 dB scores 45.
constexpr float threshold = 14;

// Half the preamble's resolution, out to 5% of the symbol rate and a little more.
constexpr double frequency_step = 0.5 / preamble_symbols;
constexpr int highest_step = 14;

constexpr std::size_t starts_per_block = 120;

} // namespace

detector::detector(std::size_t samples_per_symbol)
    : d_samples_per_symbol(samples_per_symbol),
      d_filter(samples_per_symbol),
      d_forward(fft_size),
      d_reverse(fft_size),
      d_energy(starts_per_block),
      d_power(starts_per_block)
{
    static_assert(starts_per_block + preamble_symbols <= fft_size);
    const auto preamble = frame_format::known_symbols(preamble_symbols);
    for (int step = -highest_step; step <= highest_step; ++step) {
        complex* shifted = d_forward.get_inbuf();
        std::fill_n(shifted, fft_size, 0);
        for (std::size_t i = 0; i < preamble_symbols; ++i)
            shifted[i] =
                preamble[i] * std::polar<float>(1, 2 * M_PI * frequency_step * step * i);
        const complex mean =
            std::accumulate(shifted, shifted + preamble_symbols, complex()) /
            float{ preamble_symbols };
        for (std::size_t i = 0; i < preamble_symbols; ++i)
            shifted[i] = (shifted[i] - mean) / float{ fft_size };
        d_forward.execute();
        d_templates.emplace_back(d_forward.get_outbuf(),
                                 d_forward.get_outbuf() + fft_size);
    }
}

std::vector<detection> detector::search(const sample_history& history)
{
    std::vector<detection> found;
    const int64_t reach = d_filter.reach(), span = fft_size * d_samples_per_symbol;
    for (; d_next + span + reach <= history.end();
         d_next += starts_per_block * d_samples_per_symbol) {
        history.copy(d_next - reach, span + 2 * reach, d_samples);
        d_block.assign(2 * starts_per_block, {});
        correlate(0);
        correlate(1);

        for (std::size_t i = 0; i < d_block.size(); ++i) {
            d_block[i].time = d_next + 0.5 * i * d_samples_per_symbol;
            if (d_block[i].score > d_peak.score)
                d_peak = d_block[i];
            else if (d_peak.score > 0 &&
                     d_block[i].time - d_peak.time >= d_samples_per_symbol)
                found.push_back(std::exchange(d_peak, {}));
        }
    }
    return found;
}

//! Scores the starts on whole symbols (0) or half-way between them (1).
void detector::correlate(std::size_t half)
{
    complex* symbols = d_forward.get_inbuf();
    for (std::size_t i = 0; i < fft_size; ++i)
        symbols[i] = d_filter.at(
            d_samples.data(), d_filter.reach() + (i + 0.5 * half) * d_samples_per_symbol);
    measure_energy(symbols);
    d_forward.execute();

    for (int step = -highest_step; step <= highest_step; ++step) {
        volk_32fc_x2_multiply_conjugate_32fc(d_reverse.get_inbuf(),
                                             d_forward.get_outbuf(),
                                             d_templates[step + highest_step].data(),
                                             fft_size);
        d_reverse.execute();
        volk_32fc_magnitude_squared_32f(
            d_power.data(), d_reverse.get_outbuf(), starts_per_block);

        int hits = 0;
        for (std::size_t i = 0; i < starts_per_block; ++i)
            hits += d_power[i] > threshold * d_energy[i];
        for (std::size_t i = 0; hits > 0 && i < starts_per_block; ++i) {
            detection& best = d_block[2 * i + half];
            if (const float score = d_power[i] / d_energy[i];
                score > std::max(threshold, best.score))
                best = { 0, frequency_step * step, score };
        }
    }
}

//! The energy about the mean under the preamble, for each start.
void detector::measure_energy(const complex* symbols)
{
    // Above the rounding of the FFT, so that silence scores nothing.
    constexpr double floor = 1e-9;
    std::complex<double> sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i + 1 < starts_per_block + preamble_symbols; ++i) {
        const std::complex<double> entering = symbols[i];
        const std::complex<double> leaving =
            i >= preamble_symbols ? symbols[i - preamble_symbols] : 0;
        sum += entering - leaving;
        squares += std::norm(entering) - std::norm(leaving);
        if (i + 1 >= preamble_symbols)
            d_energy[i + 1 - preamble_symbols] =
                squares - std::norm(sum) / preamble_symbols + floor;
    }
}

} // namespace gr::reedmuller
