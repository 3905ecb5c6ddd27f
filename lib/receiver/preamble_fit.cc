// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/preamble_fit.h"

#include "receiver/search_grid.h"

#include <numeric>

namespace gr::reedmuller {
namespace {

// With these two chirps, a drift of up to 2.4e-4 cycles per symbol squared costs 0.5 dB
// at most.
constexpr double chirp_drift = 1.6e-4;
// A chirp's score is lowered by this much, so that chirps add few false alarms.
constexpr float chirp_nats = 1.5F;

// The differential estimate counts this share of its power. It then wins over half a
// preamble, which is what a step in its middle leaves, but seldom passes a threshold in
// noise.
constexpr float differential_share = 0.3F;

} // namespace

preamble_fit::preamble_fit()
{
    // The peak may lie anywhere in a chirp's sweep, which covers 5 bins to each side.
    constexpr double bin = 1.0 / search_grid::block_symbols;
    auto trial = d_trials.begin();
    for (const int bins : { -1, 1 })
        trial++->frequency = bins * bin;
    for (const double drift : { -chirp_drift, chirp_drift })
        for (int bins = -6; bins <= 6; bins += 2)
            *trial++ = { 0, bins * bin, drift };

    for (std::size_t group = 0; group < groups; ++group)
        for (std::size_t i = 0; i < trials; ++i) {
            const double time = (group - (groups - 1) / 2.0) * group_symbols;
            const double angle =
                2 * M_PI * (d_trials[i].frequency + d_trials[i].drift * time / 2) * time;
            d_cosines[group][i] = std::cos(angle);
            d_sines[group][i] = std::sin(angle);
        }
}

detection preamble_fit::best(const symbols& plain, float power, float energy) const
{
    by_trial real{}, imaginary{};
    std::complex<float> before;
    std::array<std::complex<float>, 2> turns{}; // From group to group, in each half.
    for (std::size_t group = 0; group < groups; ++group) {
        const auto* first = &plain[group * group_symbols];
        const auto sum = std::accumulate(first + 1, first + group_symbols, *first);
        for (std::size_t i = 0; i < trials; ++i) {
            real[i] += sum.real() * d_cosines[group][i] + sum.imag() * d_sines[group][i];
            imaginary[i] +=
                sum.imag() * d_cosines[group][i] - sum.real() * d_sines[group][i];
        }
        turns[2 * group / groups] += sum * std::conj(before);
        before = sum;
    }

    detection found{ 0, 0, 0, power / energy, power };
    for (std::size_t i = 0; i < trials; ++i) {
        const float tried = real[i] * real[i] + imaginary[i] * imaginary[i];
        const float score = tried / energy - (d_trials[i].drift != 0 ? chirp_nats : 0);
        if (score > found.score)
            found = { 0, d_trials[i].frequency, d_trials[i].drift, score, tried };
    }
    const float differential =
        differential_share * groups * groups / (groups - 1) *
        (std::sqrt(std::norm(turns[0])) + std::sqrt(std::norm(turns[1])));
    if (differential > found.power) {
        constexpr double per_radian = 1 / (2 * M_PI * group_symbols);
        const double change = std::arg(turns[1] * std::conj(turns[0])) * per_radian;
        found = { 0,
                  std::remainder(std::arg(turns[0]) * per_radian + change / 2,
                                 1.0 / group_symbols),
                  change / (frame_format::preamble_symbols / 2.0),
                  differential / energy,
                  differential };
    }
    return found;
}

} // namespace gr::reedmuller
