// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/header_reader.h"

#include "receiver/interference.h"
#include "receiver/timing.h"
#include "receiver/tracker.h"
#include "receiver/wander.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace gr::reedmuller {
namespace {

using namespace frame_format;

// Noise passes a header's CRC once in 8192 tries. Nearly all such false headers have an
// error probability above the first limit, and none is below the second.
constexpr float most_error_probability = 0.99F, sure_error_probability = 1e-3F;

// The least total score of the other two copies of a preamble. Real copies score 35 at
// Es/N0 -8 dB, and noise reaches this limit once in 1e4 tries.
constexpr float least_repeat_score = 13;

//! The tracker's best window, and another for a second try.
std::array<std::size_t, 2> windows_to_try(const tracker& channel)
{
    const std::vector<std::size_t> ranked = channel.windows();
    // The two widest windows both cover the whole header, so the second would repeat the
    // first.
    const bool widest_is_best = ranked[0] > prefix_cells;
    return { ranked[0], widest_is_best ? ranked[2] : ranked[1] };
}

} // namespace

multipath learn_paths(const rake& input,
                      symbol_clock clock,
                      const std::vector<complex>& symbols,
                      std::vector<complex> known)
{
    const tracker channel(symbols, known);
    const std::vector<complex> gains = channel.rough_channel(channel.windows().front());
    for (std::size_t i = 0; i < known.size(); ++i)
        known[i] *= gains[i / cell_symbols];
    return find_echoes(input, clock, std::move(known));
}

header_reader::header_reader(burst_samples& samples, equaliser& equaliser)
    : d_samples(samples), d_equaliser(equaliser), d_decoder(header_code())
{
}

std::optional<header_reader::found> header_reader::read(const detection& start,
                                                        std::size_t prefixes)
{
    const auto known = with_prefixes(known_symbols(prefix_symbols), prefixes);
    const std::vector<complex> preambles(
        known.begin(), known.end() - (prefix_symbols - preamble_symbols));
    const symbol_clock coarse = d_samples.fetch(start, known.size());
    rake input = d_samples.filtered();
    const symbol_clock clock = align_to_known(input, coarse, preambles);
    auto symbols = input.symbols(clock, known.size());
    const double residual = residual_frequency(
        limited(symbols), known, modulation_type::bpsk, 0.5 / preamble_symbols);
    derotate(symbols, { residual });

    const float strength = std::abs(std::inner_product(
        known.begin(), known.begin() + preamble_symbols, symbols.begin(), complex()));
    const auto modulation =
        start.sense == 0 ? modulation_type::bpsk : modulation_type::gmsk;
    auto result = decode(symbols, known, modulation);
    if (!result) {
        d_samples.remove({ residual }, clock);
        const multipath channel =
            learn_paths(input,
                        clock,
                        { symbols.begin(), symbols.begin() + preambles.size() },
                        preambles);
        if (channel.paths.size() == 1)
            return std::nullopt;
        input.paths = channel.paths;
        symbols = input.symbols(clock, known.size());
        d_equaliser.apply(channel, symbols);
        result = decode(symbols, known, modulation);
    }
    if (result) {
        result->strength = strength;
        result->start = start;
        result->start.time += clock.first - coarse.first;
        result->start.frequency += residual;
        if (result->fields.modulation == modulation_type::bpsk)
            result->fields.modulation = modulation;
    }
    return result;
}

std::optional<header_reader::found>
header_reader::decode(std::vector<complex> symbols,
                      const std::vector<complex>& known,
                      modulation_type modulation)
{
    std::vector<uint8_t> bits(header_code().k());
    for (const bool second_try : { false, true }) {
        // The second try is with another view of the channel.
        const bool wanders = second_try && modulation == modulation_type::gmsk;
        if (wanders)
            remove_wander(symbols, known, true);
        const tracker channel(symbols, known);
        const std::size_t window = windows_to_try(channel)[second_try && !wanders];
        const tracked estimate = channel.follow(window, modulation);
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
                          {},
                          result.error_probability < sure_error_probability };
    }
    return std::nullopt;
}

std::optional<detection> header_reader::first_of_repeats(const detection& one)
{
    constexpr std::size_t others = max_prefixes - 1;
    detection earliest = one;
    earliest.time -= others * prefix_symbols * d_samples.period();
    const symbol_clock clock =
        d_samples.fetch(earliest, 2 * others * prefix_symbols + preamble_symbols);
    const auto preamble = known_symbols(preamble_symbols);
    std::array<float, 2 * others + 1> scores{};
    for (std::size_t prefix = 0; prefix < scores.size(); ++prefix) {
        if (prefix == others)
            continue;
        complex sum;
        float energy = std::numeric_limits<float>::min();
        const auto y = limited(d_samples.filtered().symbols(
            clock, preamble_symbols, prefix * prefix_symbols));
        for (std::size_t i = 0; i < preamble_symbols; ++i) {
            sum += y[i] * preamble[i].real();
            energy += std::norm(y[i]);
        }
        scores[prefix] = std::norm(sum) / energy;
    }

    std::pair<float, std::size_t> best(least_repeat_score, max_prefixes);
    for (std::size_t first = 0; first < max_prefixes; ++first)
        best = std::max(
            best,
            { std::accumulate(&scores[first], &scores[first] + max_prefixes, 0.0F),
              first });
    if (best.second == max_prefixes)
        return std::nullopt;
    earliest.time += best.second * prefix_symbols * d_samples.period();
    return earliest;
}

} // namespace gr::reedmuller
