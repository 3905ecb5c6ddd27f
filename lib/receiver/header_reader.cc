// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/header_reader.h"

#include "receiver/carrier_search.h"
#include "receiver/interference.h"
#include "receiver/timing.h"
#include "receiver/tracker.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace gr::reedmuller {
namespace {

using namespace frame_format;
using reach = path_beam::reach;

// Noise passes a header's CRC once in 8192 tries. Nearly all such false headers have an
// error probability above the first limit, and none is below the second.
constexpr float most_error_probability = 0.99F, sure_error_probability = 1e-3F;

// The least total score of the other two copies of a preamble. Real copies score 35 at
// Es/N0 -8 dB, and noise reaches this limit once in 1e4 tries.
constexpr float least_repeat_score = 13;
// The copies may lie on a line with a drift of up to this, in cycles per symbol squared.
// There are some hundred such lines, so each must score this much more.
constexpr double most_repeat_drift = 5.5e-4;
constexpr float drifting_repeat_nats = 5;
constexpr int repeat_bins = 512;

//! A search for the carrier of a header, and how many of its paths are tried.
struct header_search {
    reach paths;
    float least_score;
    std::size_t most_paths;
};
// Noise reaches a score of 16 a hundred times less often than the detector's threshold,
// so the slow searches are seldom wasted on it. A burst that its code can save reaches it
// 98 times in 100.
constexpr header_search header_searches[] = { { reach::curves, 0, 1 },
                                              { reach::slips, 16, 8 },
                                              { reach::steps, 19, 2 } };

//! That of the header, which is never QPSK.
modulation_type modulation_of(const clean_burst& burst)
{
    return burst.sense == 0 ? modulation_type::bpsk : modulation_type::gmsk;
}

//! One header is seldom read below this Es/N0, so a lower estimate is not worth
//! following.
constexpr float weakest_header = 0.3F;

//! The Es/N0 at which a preamble has this score, as a ratio.
float esn0_of(const detection& start)
{
    // An error of the time and the frequency takes this much of the score, on average.
    constexpr float kept_share = 0.85F;
    const float share = std::min(start.score / (kept_share * preamble_symbols), 0.9F);
    return share / (1 - share);
}

} // namespace

multipath learn_paths(const rake& input, symbol_clock clock, std::vector<complex> known)
{
    const std::vector<complex> symbols = input.symbols(clock, known.size());
    const tracker channel(symbols, known);
    const std::vector<complex> gains = channel.rough_channel(channel.windows().front());
    for (std::size_t i = 0; i < known.size(); ++i)
        known[i] *= gains[i / cell_symbols];
    return find_echoes(input, clock, std::move(known));
}

header_reader::header_reader()
    : d_fft(repeat_bins, fourier_transform::forward), d_decoder(header_code())
{
}

std::optional<header_reader::found>
header_reader::read(burst_filters& filters, const detection& start, std::size_t prefixes)
{
    const auto known = with_prefixes(known_symbols(prefix_symbols), prefixes);
    const clean_burst burst =
        burst_samples(filters, start, known.size(), std::abs(start.drift) * known.size())
            .cleaned();
    // The header's code can correct far more than the search for the carrier can follow.
    // So the header's CRC chooses among the likeliest paths.
    std::vector<carrier_path> tried;
    for (const auto& [paths, least_score, most_paths] : header_searches) {
        if (start.score < least_score)
            break;
        symbol_clock clock = burst.nominal;
        const path_beam beam =
            follow_carrier(burst,
                           clock,
                           { known,
                             modulation_of(burst),
                             std::max(esn0_of(start), weakest_header / prefixes),
                             paths });
        const std::size_t enough = tried.size() + most_paths;
        for (std::size_t rank = 0; rank < beam.survivors() && tried.size() < enough;
             ++rank) {
            carrier_path carrier = beam.path(known.size() / cell_symbols, rank);
            if (std::any_of(tried.begin(), tried.end(), [&](const carrier_path& other) {
                    return carrier.is_near(other);
                }))
                continue;
            tried.push_back(carrier);
            if (auto result = read_along(std::move(carrier), burst, known)) {
                const double late = result->start.time;
                result->start = start;
                result->start.time += late * filters.period();
                return result;
            }
        }
    }
    return std::nullopt;
}

//! The result's start has only its time, which is in symbols after that of the detection.
std::optional<header_reader::found> header_reader::read_along(
    carrier_path carrier, const clean_burst& burst, const std::vector<complex>& known)
{
    const std::vector<complex> preambles(
        known.begin(), known.end() - (prefix_symbols - preamble_symbols));
    std::vector<complex> steady = burst.samples;
    carrier.remove_from(steady, burst.nominal);
    rake input = burst.through(steady);
    const symbol_clock clock = align_to_known(input, burst.nominal, preambles);
    auto result = decode(input.symbols(clock, known.size()), known, modulation_of(burst));
    if (!result) {
        const multipath channel = learn_paths(input, clock, preambles);
        if (channel.paths.size() == 1)
            return std::nullopt;
        input.paths = channel.paths;
        auto symbols = input.symbols(clock, known.size());
        d_equaliser.apply(channel, symbols);
        result = decode(symbols, known, modulation_of(burst));
    }
    if (result) {
        result->start.time = (clock.first - burst.nominal.first) / clock.period;
        for (double& time : carrier.times)
            time -= result->start.time;
        result->carrier = std::move(carrier);
        if (result->fields.modulation == modulation_type::bpsk)
            result->fields.modulation = modulation_of(burst);
    }
    return result;
}

std::optional<header_reader::found>
header_reader::decode(const std::vector<complex>& symbols,
                      const std::vector<complex>& known,
                      modulation_type modulation)
{
    std::vector<uint8_t> bits(header_code().k());
    const tracker channel(symbols, known);
    const tracked estimate = channel.follow(channel.windows().front(), modulation);
    std::vector<complex> clean = estimate.weighted();
    noise_level noise = estimate.noise;
    const std::size_t prefixes = clean.size() / prefix_symbols;
    for (std::size_t i = prefix_symbols; i < clean.size(); ++i)
        clean[i % prefix_symbols] += clean[i];
    noise.amplitude *= prefixes;
    noise.noise_variance *= prefixes;

    const auto soft =
        take(clean, modulation_type::bpsk, preamble_cells, header_code().n());
    frame_result result;
    d_decoder.decode(soft.data(), 1, bits.data(), noise, &result);
    if (const auto fields = parse_header(bits);
        fields && result.error_probability < most_error_probability)
        return found{ *fields,
                      result.error_probability < sure_error_probability,
                      estimate.esn0() };
    return std::nullopt;
}

std::optional<detection> header_reader::first_of_repeats(burst_filters& filters,
                                                         const detection& one)
{
    constexpr int others = max_prefixes - 1;
    detection earliest = one;
    earliest.time -= others * prefix_symbols * filters.period();
    const clean_burst burst =
        burst_samples(filters, earliest, 2 * others * prefix_symbols + preamble_symbols)
            .cleaned();

    // The score of each place where a copy may be, at every frequency.
    const auto preamble = known_symbols(preamble_symbols);
    std::array<std::array<float, repeat_bins>, 2 * others + 1> scores{};
    for (int copy = 0; copy <= 2 * others; ++copy) {
        if (copy == others)
            continue;
        const auto y =
            limited(burst.through(burst.samples)
                        .symbols(burst.nominal, preamble_symbols, copy * prefix_symbols));
        float energy = std::numeric_limits<float>::min();
        for (std::size_t i = 0; i < preamble_symbols; ++i) {
            const float time = i - preamble_symbols / 2.0;
            d_fft.input()[i] = y[i] * preamble[i].real() *
                               std::polar(1.0F, float(-M_PI * one.drift) * time * time);
            energy += std::norm(y[i]);
        }
        d_fft.execute();
        d_fft.powers(0, repeat_bins, scores[copy].data());
        for (float& score : scores[copy])
            score /= energy;
    }

    // A line moves by `half_bins` halves of a bin from one copy to the next.
    constexpr double per_half_bin = 0.5 / repeat_bins / prefix_symbols;
    constexpr int most = most_repeat_drift / per_half_bin;
    std::optional<detection> first;
    float best = least_repeat_score;
    for (int half_bins = -most; half_bins <= most; ++half_bins)
        for (int back = 0; back <= others; ++back) {
            float total = half_bins == 0 ? 0 : -drifting_repeat_nats;
            for (int copy = -back; copy <= others - back; ++copy)
                total += scores[others + copy][copy * half_bins / 2 & (repeat_bins - 1)];
            if (total <= best)
                continue;
            best = total;
            first = one;
            first->drift = half_bins * per_half_bin;
            first->time -= back * filters.period() * prefix_symbols;
            first->frequency -= back * first->drift * prefix_symbols;
        }
    return first;
}

} // namespace gr::reedmuller
