// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/burst_reader.h"

#include "burst/carrier.h"
#include "packets/packet_format.h"

#include <numeric>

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

    // The margins may hold a stronger burst, which is not to count as DC.
    const auto from = d_samples.begin() + std::lround(start.time - first);
    const std::size_t count = symbols * d_samples_per_symbol;
    const complex mean(std::accumulate(from,
                                       from + count,
                                       std::complex<double>(),
                                       [](auto sum, complex x) {
                                           return sum + std::complex<double>(x);
                                       }) /
                       double(count));
    for (complex& sample : d_samples)
        sample -= mean;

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

    burst result;
    result.frequency_offset = start.frequency + residual;
    result.error = "the CRC failed";
    const std::size_t frames = codewords(code(), fields.packet_bytes);
    std::vector<uint8_t> bits(frames * code().k());
    std::vector<frame_result> results(frames);
    for (const std::size_t reach : payload_reaches) {
        auto [clean, noise] = equalise(symbols, known, fields.modulation, reach);
        result.esn0_db = 10 * std::log10(noise.amplitude * noise.amplitude /
                                         (2 * noise.noise_variance));
        noise.amplitude *= fields.modulation == modulation_type::qpsk ? M_SQRT1_2 : 1;
        auto soft = take(clean, fields.modulation, head_cells, frames * code().n());
        // A sample far past what the noise explains is interference, not a certain bit.
        const float limit = noise.amplitude + 2 * std::sqrt(noise.noise_variance);
        for (float& value : soft)
            value = std::min(std::max(value, -limit), limit);
        d_payload_decoder.decode(soft.data(), frames, bits.data(), noise, results.data());
        result.result = combine(results);
        result.symbols.assign(clean.begin() + head_symbols, clean.end());
        if (auto packet = parse_payload(bits, fields.packet_bytes)) {
            result.packet = std::move(*packet);
            result.error.clear();
            break;
        }
    }
    return result;
}

} // namespace gr::reedmuller
