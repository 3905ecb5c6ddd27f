// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/tones.h"

#include "receiver/carrier.h"
#include "receiver/window.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

// Spectral lines are searched for in windows of this many symbols, which is also the
// length of the detector's blocks.
constexpr int window_symbols = 512;

// A tone's complex amplitude is averaged over this many symbols to each side. The notch
// then removes 1% of the signal too, and a tone that starts or stops disturbs no more
// than this many symbols.
constexpr std::size_t averaging_symbols = 64, step_symbols = 4;

// A bin counts as a line if it is this many times stronger than the mean of the bins
// around it. Such a tone is 15 dB below the signal and the noise together. Signal and
// noise alone give a false line in one of 1e4 windows.
constexpr float line_over_floor = 18;
constexpr int group_bins = 64, line_bins = 4;

// The most lines that are removed from one window. A tone that wavers takes several.
constexpr std::size_t most_removals = 16;

void remove_wavering_tone(complex* samples,
                          std::size_t count,
                          double frequency,
                          std::size_t step)
{
    derotate(samples, count, { frequency });
    std::vector<std::complex<double>> sums((count + step - 1) / step);
    std::vector<double> counts(sums.size());
    for (std::size_t i = 0; i < count; ++i) {
        sums[i / step] += samples[i];
        ++counts[i / step];
    }
    sums = smooth(std::move(sums), averaging_symbols / step_symbols);
    counts = smooth(std::move(counts), averaging_symbols / step_symbols);
    for (std::size_t group = 0; group < sums.size(); ++group) {
        const complex level(sums[group] / counts[group]);
        for (std::size_t i = group * step; i < std::min((group + 1) * step, count); ++i)
            samples[i] -= level;
    }
    derotate(samples, count, { -frequency });
}

} // namespace

void remove_steady_tone(complex* samples,
                        std::size_t count,
                        double frequency,
                        std::size_t piece)
{
    // The least variance, as a share of a piece's power. Any less is lost in the rounding
    // of a float.
    constexpr double resolution = 1e-6;
    constexpr double least_deviations = 3;

    derotate(samples, count, { frequency });
    const volk::vector<float> ones(piece, 1);
    // Pairs of weight and mean.
    std::vector<std::pair<double, std::complex<double>>> means;
    std::complex<double> total;
    double weights = 0;
    for (std::size_t first = 0; first + piece <= count; first += piece) {
        complex sum, energy;
        const complex* x = samples + first;
        volk_32fc_32f_dot_prod_32fc_u(&sum, x, ones.data(), piece);
        volk_32fc_x2_conjugate_dot_prod_32fc(&energy, x, x, piece);
        const double power = energy.real() / piece;
        if (!(power > 0))
            continue;
        const std::complex<double> mean = sum / static_cast<float>(piece);
        const double weight = 1 / std::max(power - std::norm(mean), resolution * power);
        means.emplace_back(weight, mean);
        total += weight * mean;
        weights += weight;
    }
    double variance = 0; // The variance of `total`.
    for (const auto& [weight, mean] : means)
        variance += std::norm(weight * (mean - total / weights));
    // The data of a burst has a small mean too, and taking that away would add an error.
    const bool significant =
        std::norm(total) > least_deviations * least_deviations * variance;
    const complex tone(significant ? total / weights : 0);
    for (std::size_t i = 0; i < count; ++i)
        samples[i] -= tone;
    derotate(samples, count, { -frequency });
}

tone_remover::tone_remover(std::size_t samples_per_symbol)
    : d_samples_per_symbol(samples_per_symbol),
      d_fft(window_symbols * samples_per_symbol, fourier_transform::forward)
{
}

std::size_t tone_remover::remove(complex* samples, std::size_t count, band within)
{
    const std::size_t size = window_symbols * d_samples_per_symbol,
                      margin = averaging_symbols * d_samples_per_symbol;
    const complex* source = samples;
    std::size_t most = 0;
    // The windows overlap, and only the middle of each is copied to the output.
    for (std::size_t done = 0, end = 0; done < count; done = end) {
        const std::size_t length = std::min(size, count);
        const std::size_t first = std::min(done - std::min(done, margin), count - length);
        end = first + length == count ? count : first + length - margin;
        complex* window = d_fft.input();
        std::fill(std::copy_n(source + first, length, window), window + size, 0);
        const std::size_t tones = clean_window(length, within);
        if (tones == 0)
            continue;
        if (source == samples) {
            d_original.assign(samples, samples + count);
            source = d_original.data();
        }
        std::copy(window + (done - first), window + (end - first), samples + done);
        most = std::max(most, tones);
    }
    return most;
}

std::size_t tone_remover::clean_window(std::size_t count, band within)
{
    std::vector<double> tones;
    for (std::size_t removal = 0; removal < most_removals; ++removal) {
        const auto line = strongest_line(within);
        if (!line)
            break;
        remove_wavering_tone(d_fft.input(),
                             count,
                             *line / d_samples_per_symbol,
                             step_symbols * d_samples_per_symbol);
        const auto same = [&](double other) {
            return std::abs(other - *line) * averaging_symbols < 1;
        };
        if (std::none_of(tones.begin(), tones.end(), same))
            tones.push_back(*line);
    }
    return tones.size();
}

//! The frequency of the strongest line in the window, in cycles per symbol.
std::optional<double> tone_remover::strongest_line(band within)
{
    d_fft.execute();
    const int size = window_symbols * d_samples_per_symbol;
    const int groups = std::ceil(2 * within.half_width * window_symbols / group_bins) + 2;
    const int lowest =
        std::lround(within.centre * window_symbols) - groups * group_bins / 2;
    const auto bin = [&](int i) {
        return d_fft.output()[((lowest + i) % size + size) % size];
    };
    d_power.resize(groups * group_bins);
    for (int i = 0, count = 0; i < groups * group_bins; i += count) {
        const int from = ((lowest + i) % size + size) % size;
        count = std::min(size - from, groups * group_bins - i);
        volk_32fc_magnitude_squared_32f(&d_power[i], d_fft.output() + from, count);
    }
    const auto sum = [&](int first, int count) {
        float total = 0;
        volk_32f_accumulator_s32f(&total, &d_power[first], count);
        return total;
    };

    int best = 0;
    for (int first = group_bins; first + group_bins < groups * group_bins;
         first += group_bins) {
        const int top = std::max_element(&d_power[first], &d_power[first + group_bins]) -
                        d_power.data();
        // Compare with the louder side, so that the edge of a strong signal's spectrum is
        // not taken for a line.
        const float floor = std::max(sum(top - group_bins, group_bins - line_bins),
                                     sum(top + line_bins + 1, group_bins - line_bins)) /
                            (group_bins - line_bins);
        if (d_power[top] > line_over_floor * floor &&
            (best == 0 || d_power[top] > d_power[best]))
            best = top;
    }
    if (best == 0)
        return std::nullopt;
    // Interpolate between the bins, after Jacobsen and Kootsookos (2007).
    const std::complex<double> below = bin(best - 1), at = bin(best),
                               above = bin(best + 1);
    const double between = ((below - above) / (2.0 * at - below - above)).real();
    return (lowest + best + (std::abs(between) < 1 ? between : 0)) / window_symbols;
}

} // namespace gr::reedmuller
