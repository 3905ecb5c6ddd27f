// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/tones.h"

#include "receiver/mixer.h"
#include "receiver/window.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

// Peaks are searched for in windows of about this many symbols.
constexpr int window_symbols = 512;

// The narrowest notch has its first zeros this many bins from its centre. It averages
// over 64 symbols to each side, and removes 1% of the burst too.
constexpr int notch_bins = 8;

// The widths of the peaks that are searched for, in bins. With each goes the least mean
// power over the floor. In Gaussian noise, the sum of the bins reaches it once in 1e8
// tries, and the widest is also above any slope of a burst's own spectrum. A bare carrier
// is then 15 dB below the burst and the noise together.
constexpr std::array<std::pair<int, float>, 7> peak_widths = {
    { { 1, 18 }, { 2, 11 }, { 4, 7 }, { 8, 4.7F }, { 16, 3.5F }, { 32, 3 }, { 64, 3 } }
};
// A peak of twice the width wins if it holds this much more power. A bare carrier between
// two bins has 80% of its power in those.
constexpr float wider_gain = 1.25F;

// The floor comes from this many groups of bins to each side of a peak, and of a line.
constexpr int group_bins = 16, floor_groups = 13, line_groups = 4;
constexpr int floor_bins = (floor_groups + 1) * group_bins + peak_widths.back().first;

// The most notches for each symbol rate that is searched. A wide peak takes several.
constexpr double most_removals = 12;

//! Subtracts the average under a triangular window of `reach` samples to each side.
void notch(complex* samples, std::size_t count, double frequency, double reach)
{
    // The average changes so slowly that this many values to each side describe it.
    constexpr double steps = 16;
    const std::size_t step = std::max(std::lround(reach / steps), 1L),
                      half_width = 2 * std::lround(reach / step / 2);
    derotate(samples, count, frequency);
    std::vector<std::complex<double>> sums((count + step - 1) / step);
    std::vector<double> counts(sums.size());
    for (std::size_t group = 0; group < sums.size(); ++group) {
        counts[group] = std::min(step, count - group * step);
        sums[group] = std::accumulate(samples + group * step,
                                      samples + std::min((group + 1) * step, count),
                                      complex());
    }
    sums = smooth(std::move(sums), half_width);
    counts = smooth(std::move(counts), half_width);
    for (std::size_t group = 0; group < sums.size(); ++group) {
        const complex level(sums[group] / counts[group]);
        for (std::size_t i = group * step; i < std::min((group + 1) * step, count); ++i)
            samples[i] -= level;
    }
    derotate(samples, count, -frequency);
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

    derotate(samples, count, frequency);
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
    derotate(samples, count, -frequency);
}

tone_remover::tone_remover(double samples_per_symbol)
    : d_samples_per_symbol(samples_per_symbol),
      d_fft(fast_fft_size(window_symbols * samples_per_symbol),
            fourier_transform::forward)
{
}

std::size_t tone_remover::remove(complex* samples, std::size_t count, double half_width)
{
    const std::size_t size = d_fft.size(), margin = size / notch_bins;
    const complex* source = samples;
    std::size_t most = 0;
    // The windows overlap, and only the middle of each is copied to the output.
    for (std::size_t done = 0, end = 0; done < count; done = end) {
        const std::size_t length = std::min(size, count);
        const std::size_t first = std::min(done - std::min(done, margin), count - length);
        end = first + length == count ? count : first + length - margin;
        complex* window = d_fft.input();
        std::fill(std::copy_n(source + first, length, window), window + size, 0);
        const std::size_t tones = clean_window(length, half_width);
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

std::size_t tone_remover::clean_window(std::size_t count, double half_width)
{
    std::vector<peak> signals;
    const double filled = filled_share(count), size = d_fft.size();
    for (int removal = 0; removal < 2 * half_width * most_removals; ++removal) {
        const auto found = strongest_peak(half_width, filled);
        if (!found)
            break;
        const int zeros = std::max(notch_bins, 2 * found->bins);
        notch(d_fft.input(), count, found->bin / size, size / zeros);
        if (std::none_of(signals.begin(), signals.end(), [&](const peak& other) {
                return std::abs(other.bin - found->bin) < std::max(other.bins, zeros);
            }))
            signals.push_back({ found->bin, zeros });
    }
    return signals.size();
}

//! The share of the window over which its power is spread. A signal that fills only a
//! part has that many fewer independent bins, so chance gives it wider peaks.
double tone_remover::filled_share(std::size_t count)
{
    constexpr std::size_t pieces = 32;
    const std::size_t piece = d_fft.size() / pieces;
    double sum = 0, squares = 0;
    for (std::size_t first = 0; first + piece <= count; first += piece) {
        complex energy;
        const complex* x = d_fft.input() + first;
        volk_32fc_x2_conjugate_dot_prod_32fc(&energy, x, x, piece);
        sum += energy.real();
        squares += std::pow(double{ energy.real() }, 2);
    }
    return squares > 0 ? sum * sum / (pieces * squares) : 1;
}

//! The floor must be as high as the edge of a strong signal's spectrum, and as the comb
//! that echoes make of it. A line is narrower than any such comb, so the louder side's
//! mean will do.
float tone_remover::floor_around(int first, int bins) const
{
    std::array<float, 2 * floor_groups> groups{};
    const auto middle = groups.begin() + floor_groups;
    std::copy_n(&d_groups[(first - notch_bins / 2) / group_bins - floor_groups],
                floor_groups,
                groups.begin());
    std::copy_n(&d_groups[(first + bins + notch_bins / 2) / group_bins + 1],
                floor_groups,
                middle);
    if (bins == 1)
        return std::max(std::accumulate(middle - line_groups, middle, 0.0F),
                        std::accumulate(middle, middle + line_groups, 0.0F)) /
               line_groups;
    // The highest groups stand for the comb, unless they are higher than echoes can make
    // it. Then they hold other narrow signals.
    constexpr float most_comb_over_median = 8;
    std::sort(groups.begin(), middle);
    std::sort(middle, groups.end());
    return std::min(std::max(middle[-1], groups.back()),
                    most_comb_over_median *
                        std::max(groups[floor_groups / 2], middle[floor_groups / 2]));
}

std::optional<tone_remover::peak> tone_remover::strongest_peak(double half_width,
                                                               double filled)
{
    d_fft.execute();
    const double searched = half_width / d_samples_per_symbol * d_fft.size();
    const int lowest = -group_bins * int(std::ceil((searched + floor_bins) / group_bins)),
              size = -2 * lowest;
    d_power.resize(size);
    d_fft.powers(lowest, size, d_power.data());
    d_groups.resize(size / group_bins);
    for (std::size_t group = 0; group < d_groups.size(); ++group)
        d_groups[group] = std::reduce(&d_power[group * group_bins],
                                      &d_power[group * group_bins] + group_bins,
                                      0.0F) /
                          group_bins;
    constexpr int used =
        floor_bins - peak_widths.back().first / 2; // The first bin of any peak.
    int best_first = 0, best_bins = 0;
    float best = 0, discount = 1;
    d_sums = d_power;
    for (std::size_t kind = 0; kind < peak_widths.size();
         ++kind, discount /= wider_gain) {
        const int bins = peak_widths[kind].first;
        if (bins > 1) {
            d_halves.swap(d_sums);
            d_sums.resize(size);
            volk_32f_x2_add_32f(&d_sums[used],
                                &d_halves[used],
                                &d_halves[used + bins / 2],
                                size - used - floor_groups * group_bins);
        }
        std::size_t independent = kind;
        while (independent > 0 &&
               peak_widths[independent].first > M_SQRT2 * bins * filled)
            --independent;
        const float needed = bins * peak_widths[independent].second;
        for (int from = floor_bins - bins / 2; from < size - floor_bins - bins / 2;
             from += group_bins) {
            // The floor is hardly under three groups of either side, so most bins need no
            // closer look.
            const auto least = [&](int group) {
                return std::min(
                    { d_groups[group], d_groups[group + 1], d_groups[group + 2] });
            };
            const float floor =
                std::max(least((from - notch_bins / 2) / group_bins - 3),
                         least((from + bins + notch_bins / 2) / group_bins + 2));
            const float limit = std::max(needed * floor, best / discount);
            int above = 0;
            for (int i = from; i < from + group_bins; ++i)
                above += d_sums[i] > limit;
            if (above == 0)
                continue;
            const int first =
                std::max_element(&d_sums[from], &d_sums[from + group_bins]) -
                d_sums.data();
            if (d_sums[first] > needed * floor_around(first, bins)) {
                best = d_sums[first] * discount;
                best_first = first;
                best_bins = bins;
            }
        }
    }
    if (best_bins == 0)
        return std::nullopt;
    if (best_bins > notch_bins / 2)
        return peak{ lowest + best_first + (best_bins - 1) / 2.0, best_bins };

    // Interpolate between the bins, after Jacobsen and Kootsookos (2007).
    const int top = lowest + (std::max_element(&d_power[best_first],
                                               &d_power[best_first + best_bins]) -
                              d_power.data());
    const auto bin = [&](int i) -> std::complex<double> {
        return d_fft.output()[d_fft.index_of(top + i)];
    };
    const double between =
        ((bin(-1) - bin(1)) / (2.0 * bin(0) - bin(-1) - bin(1))).real();
    return peak{ top + (std::abs(between) < 1 ? between : 0), best_bins };
}

} // namespace gr::reedmuller
