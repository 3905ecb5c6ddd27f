// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/sweep.h"

#include "burst/format.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// A segment of the spectrogram is short enough for fading at 0.5% of the symbol rate, and
// for most_drift. That drift, in cycles per symbol squared, is the Doppler rate of a low
// orbit at 435 MHz and 2400 baud.
constexpr std::size_t segment = frame_format::preamble_symbols;
constexpr double most_drift = 3e-5;
//! The largest change of frequency over a burst, in cycles per symbol. Further off, the
//! matched filter loses the signal.
constexpr double most_sweep = 0.25;

constexpr int bins = 1024;
//! The search to each side of the start frequency, which the header has already given.
constexpr int start_bins = 5;
//! The crystal of an FSK chip may still be settling during the header, by as much as
//! remove_wander() can follow.
constexpr int chip_start_bins = 13;

// A drift must add this much to the log-likelihood. For a steady carrier, noise does so
// once in 200 bursts, and the false drift is then small.
constexpr float least_drift_nats = 4;

} // namespace

sweep_finder::sweep_finder() : d_fft(bins, fourier_transform::forward) {}

//! Adds the periodogram of term(i), relative to that of noise, to `nats`. Each bin gets
//! the power at `stride` times its own frequency.
template <class Term>
void sweep_finder::add_spectrum(Term term,
                                std::size_t count,
                                std::size_t stride,
                                float* nats)
{
    complex* in = d_fft.input();
    float energy = 0;
    for (std::size_t i = 0; i < count; ++i)
        energy += std::norm(in[i] = term(i));
    if (!(energy > 0))
        return;
    std::fill(in + count, in + bins, 0);
    d_fft.execute();
    const float scale = 1 / energy;
    for (std::size_t bin = 0; bin < bins; ++bin)
        nats[bin] += std::norm(d_fft.output()[bin * stride % bins]) * scale;
}

carrier sweep_finder::find(const std::vector<complex>& symbols,
                           const std::vector<complex>& known,
                           modulation_type modulation)
{
    const std::size_t segments = (symbols.size() + segment - 1) / segment;
    std::vector<float> nats(segments * bins);
    for (std::size_t s = 0; s < segments; ++s) {
        const complex *y = &symbols[s * segment], *sent = &known[s * segment];
        const std::size_t count = std::min(segment, symbols.size() - s * segment);
        add_spectrum([&](std::size_t i) { return y[i] * sent[i].real(); },
                     count,
                     1,
                     &nats[s * bins]);
        if (modulation != modulation_type::qpsk)
            add_spectrum(
                [&](std::size_t i) { return sent[i].real() == 0 ? y[i] * y[i] : 0; },
                count,
                2,
                &nats[s * bins]);
    }

    // A line has two parameters: `start` is its bin in the middle of the first prefix,
    // and `moved` is the number of bins that it moves over the whole burst.
    const double length = symbols.size(), pivot = frame_format::prefix_symbols / 2.0;
    const int most = std::min(most_drift * length, most_sweep) * bins;
    // GMSK's timing needs the frequency to within half a bin.
    const bool chip = modulation == modulation_type::gmsk;
    const int searched = chip ? chip_start_bins : start_bins,
              tolerated = chip ? 0 : searched;
    float steady = 0, best = 0;
    carrier found;
    std::vector<int> path(segments);
    for (int moved = -most; moved <= most; ++moved) {
        for (std::size_t s = 0; s < segments; ++s)
            path[s] = std::lrint(moved * ((s + 0.5) * segment - pivot) / length);
        for (int start = -searched; start <= searched; ++start) {
            float total = 0;
            for (std::size_t s = 0; s < segments; ++s)
                total += nats[s * bins + ((start + path[s]) & (bins - 1))];
            if (moved == 0 && std::abs(start) <= tolerated)
                steady = std::max(steady, total);
            if (total > best) {
                best = total;
                found = { (start - moved * pivot / length) / bins,
                          moved / length / bins };
            }
        }
    }
    return best > steady + least_drift_nats ? found : carrier();
}

} // namespace gr::reedmuller
