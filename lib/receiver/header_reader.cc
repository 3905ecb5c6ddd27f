// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/header_reader.h"

#include "receiver/timing.h"
#include "receiver/tracker.h"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace gr::reedmuller {
namespace {

using namespace frame_format;

// Noise passes a header's CRC once in 8192 tries. Nearly all of it is less sure than the
// first of these, and none as sure as the second.
constexpr float most_error_probability = 0.99F, sure_error_probability = 1e-3F;

constexpr std::size_t tries = 2; //!< Of the tracker's reaches.

// What the other two preambles of a row must score together. They give 35 at Es/N0 -8 dB,
// and noise this much once in 1e4.
constexpr float least_row_score = 13;

} // namespace

multipath learn_paths(const rake& input,
                      symbol_clock clock,
                      const std::vector<complex>& symbols,
                      std::vector<complex> known)
{
    const tracker channel(symbols, known);
    const std::vector<complex> gains =
        channel.follow_known(channel.reaches().front()).channel;
    for (std::size_t i = 0; i < known.size(); ++i)
        known[i] *= gains[i / cell_symbols];
    return find_echoes(input, clock, known);
}

header_reader::header_reader(burst_samples& samples, equaliser& equaliser)
    : d_samples(samples), d_equaliser(equaliser), d_decoder(header_code())
{
}

std::optional<header_reader::found> header_reader::read(const detection& start,
                                                        std::size_t heads)
{
    const auto known = with_heads(known_symbols(head_symbols), heads);
    const std::vector<complex> preambles(known.begin(),
                                         known.end() - (head_symbols - preamble_symbols));
    const symbol_clock coarse = d_samples.fetch(start, known.size());
    rake input = d_samples.filtered();
    const symbol_clock clock = align_to_known(input, coarse, preambles);
    auto symbols = input.symbols(clock, known.size());
    const double residual =
        residual_frequency(symbols, known, modulation_type::bpsk, 0.5 / preamble_symbols);
    derotate(symbols, { residual });

    auto result = decode(symbols, known);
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
        result = decode(symbols, known);
    }
    if (result)
        result->start = { start.time + clock.first - coarse.first,
                          start.frequency + residual,
                          start.score };
    return result;
}

std::optional<header_reader::found>
header_reader::decode(const std::vector<complex>& symbols,
                      const std::vector<complex>& known)
{
    const tracker channel(symbols, known);
    const auto reaches = channel.reaches();
    std::vector<uint8_t> bits(header_code().k());
    for (std::size_t attempt = 0; attempt < tries; ++attempt) {
        // A head is shorter than the second reach, so that one is passed over.
        auto [clean, gains, noise] =
            channel.follow(reaches[attempt == 1 && reaches[0] > head_cells ? 2 : attempt],
                           modulation_type::bpsk);
        const std::size_t heads = clean.size() / head_symbols;
        for (std::size_t i = head_symbols; i < clean.size(); ++i)
            clean[i % head_symbols] += clean[i];
        noise.amplitude *= heads;
        noise.noise_variance *= heads;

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

std::optional<detection> header_reader::first_of_row(const detection& one)
{
    constexpr std::size_t others = most_heads - 1;
    detection earliest = one;
    earliest.time -= others * head_symbols * d_samples.period();
    const symbol_clock clock =
        d_samples.fetch(earliest, 2 * others * head_symbols + preamble_symbols);
    const auto preamble = known_symbols(preamble_symbols);
    std::array<float, 2 * others + 1> scores{};
    for (std::size_t head = 0; head < scores.size(); ++head) {
        if (head == others)
            continue;
        complex sum;
        float energy = std::numeric_limits<float>::min();
        const auto y =
            d_samples.filtered().symbols(clock, preamble_symbols, head * head_symbols);
        for (std::size_t i = 0; i < preamble_symbols; ++i) {
            sum += y[i] * preamble[i].real();
            energy += std::norm(y[i]);
        }
        scores[head] = std::norm(sum) / energy;
    }

    std::pair<float, std::size_t> best(least_row_score, most_heads);
    for (std::size_t first = 0; first < most_heads; ++first)
        best =
            std::max(best,
                     { std::accumulate(&scores[first], &scores[first] + most_heads, 0.0F),
                       first });
    if (best.second == most_heads)
        return std::nullopt;
    earliest.time += best.second * head_symbols * d_samples.period();
    return earliest;
}

} // namespace gr::reedmuller
