// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/burst_reader.h"

#include "packets/packet_format.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

using namespace frame_format;

// How many cells to each side the channel is averaged over. A steady one gains from a
// wide window, while fading and phase noise need a narrow one: the CRC picks.
constexpr std::size_t header_reaches[] = { 24, 6 };
constexpr std::size_t payload_reaches[] = { 64, 16, 4 };

//! The symbols by which the clock may have run late after `symbols`, and a margin.
double slack(std::size_t symbols) { return 2 + symbols * symbol_clock::max_drift; }

} // namespace

burst_reader::burst_reader(const reedmuller::code& code,
                           std::size_t samples_per_symbol,
                           const decoder_options& options)
    : d_samples_per_symbol(samples_per_symbol),
      d_filter(samples_per_symbol),
      d_header_decoder(header_code()),
      d_payload_decoder(code, options)
{
}

int64_t burst_reader::first_sample(const detection& start) const
{
    return std::floor(start.time - slack(0) * d_samples_per_symbol - d_filter.reach());
}

int64_t burst_reader::end_sample(const detection& start, std::size_t symbols) const
{
    return std::ceil(start.time + (symbols + slack(symbols)) * d_samples_per_symbol +
                     d_filter.reach());
}

//! Fills d_samples, without DC and the known frequency. \return the clock within them.
symbol_clock burst_reader::fetch(const sample_history& history,
                                 const detection& start,
                                 std::size_t symbols)
{
    const int64_t first = first_sample(start);
    history.copy(first, end_sample(start, symbols) - first, d_samples);
    derotate(d_samples, start.frequency / d_samples_per_symbol);
    return { start.time - first, static_cast<double>(d_samples_per_symbol) };
}

std::vector<complex> burst_reader::sample_symbols(symbol_clock clock,
                                                  std::size_t count) const
{
    return d_filter.sample(d_samples.data(), clock.first, clock.period, count);
}

std::optional<header> burst_reader::read_header(const sample_history& history,
                                                detection& start)
{
    const symbol_clock coarse = fetch(history, start, head_symbols);
    const symbol_clock clock = align_to_known(
        d_filter, d_samples.data(), coarse, known_symbols(preamble_symbols));
    auto symbols = sample_symbols(clock, head_symbols);
    const auto known = known_symbols(head_symbols);
    const double residual =
        residual_frequency(symbols, known, modulation_type::bpsk, 0.5 / preamble_symbols);
    derotate(symbols, residual);

    std::vector<uint8_t> bits(header_code().k());
    for (const std::size_t reach : header_reaches) {
        const equalised head = equalise(symbols, known, modulation_type::bpsk, reach);
        const auto soft =
            take(head.symbols, modulation_type::bpsk, preamble_cells, header_code().n());
        d_header_decoder.decode(soft.data(), 1, bits.data(), head.noise);
        if (const auto fields = parse_header(bits)) {
            start.time += clock.first - coarse.first;
            start.frequency += residual;
            return fields;
        }
    }
    return std::nullopt;
}

burst burst_reader::read_payload(const sample_history& history,
                                 const detection& start,
                                 const header& fields)
{
    // The header has been decoded, so it now counts among the known symbols.
    const std::size_t count = burst_symbols(code(), fields);
    auto known = known_symbols(count);
    place(header_code().encode(header_bits(fields)),
          modulation_type::bpsk,
          preamble_cells,
          known);

    symbol_clock clock = fetch(history, start, count);
    clock = align_to_known(d_filter,
                           d_samples.data(),
                           clock,
                           { known.begin(), known.begin() + head_symbols });
    clock = fit_drift(d_filter, d_samples.data(), clock, head_symbols, count);
    auto symbols = sample_symbols(clock, count);
    const double residual =
        residual_frequency(symbols, known, fields.modulation, 0.25 / head_symbols);
    derotate(symbols, residual);

    // Swapped I and Q leave BPSK as it is, but negate half the bits of QPSK.
    std::vector<bool> senses = { false };
    if (fields.modulation == modulation_type::qpsk)
        senses = { d_swapped, !d_swapped };

    std::optional<burst> result;
    for (const std::size_t reach : payload_reaches) {
        const equalised clean = equalise(symbols, known, fields.modulation, reach);
        for (const bool swapped : senses) {
            burst attempt = decode_payload(clean, fields, swapped);
            attempt.frequency_offset = start.frequency + residual;
            if (attempt.error.empty()) {
                d_swapped = senses.size() > 1 ? swapped : d_swapped;
                return attempt;
            }
            if (!result)
                result = std::move(attempt);
        }
    }
    return *result;
}

burst burst_reader::decode_payload(equalised clean, const header& fields, bool swapped)
{
    auto& [symbols, noise] = clean;
    if (swapped)
        for (complex& symbol : symbols)
            symbol = std::conj(symbol);

    burst result;
    result.modulation = fields.modulation;
    result.packet_bytes = fields.packet_bytes;
    result.symbols.assign(symbols.begin() + head_symbols, symbols.end());
    result.esn0_db =
        10 * std::log10(noise.amplitude * noise.amplitude / (2 * noise.noise_variance));
    noise.amplitude *= fields.modulation == modulation_type::qpsk ? M_SQRT1_2 : 1;

    const std::size_t frames = codewords(code(), fields.packet_bytes);
    auto soft = take(symbols, fields.modulation, head_cells, frames * code().n());
    // A sample far past what the noise explains is interference, not a certain bit.
    const float limit = noise.amplitude + 2 * std::sqrt(noise.noise_variance);
    for (float& value : soft)
        value = std::min(std::max(value, -limit), limit);
    result.bits.resize(frames * code().k());
    std::vector<frame_result> results(frames);
    d_payload_decoder.decode(
        soft.data(), frames, result.bits.data(), noise, results.data());
    result.result = combine(results);

    if (auto packet = parse_payload(result.bits, fields.packet_bytes))
        result.packet = std::move(*packet);
    else
        result.error = "the CRC failed";
    return result;
}

} // namespace gr::reedmuller
