// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/burst_reader.h"

#include "codes/tree_code.h"
#include "receiver/header_reader.h"
#include "receiver/timing.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

using namespace frame_format;

// Each try is a chance of 2^-32 for a wrong packet: docs/link.md adds them up.
constexpr std::size_t windows_tried = 3;

// Half the errors of a long codeword are for want of passes. A last try with this many
// gains 0.1 dB, and takes up to 15 ms a word. So it is for short packets, which need it
// most, and one that fails is not repeated for some bursts.
constexpr int last_try_passes = 65536;
constexpr std::size_t last_try_words = 2, rest_bursts = 8;

std::optional<plan_decoder> thorough_decoder(decoder_options options)
{
    if (options.permutations || options.preset != preset_type::standard ||
        !options.allowed_messages.empty())
        return std::nullopt; // The user has said how hard to try.
    options.preset = preset_type::thorough;
    options.permutations = last_try_passes;
    return plan_decoder(options);
}

//! The messages that the same codewords have in the systematic form of their code.
std::vector<uint8_t> as_systematic(const code& plain, const std::vector<uint8_t>& bits)
{
    const mother_code& rows = code_model::of(plain).tree()->mother();
    const std::vector<uint8_t> words = plain.encode(bits);
    std::vector<uint8_t> shown;
    for (std::size_t i = 0; i < words.size(); ++i)
        if (rows.keeps(i % plain.n()))
            shown.push_back(words[i]);
    return shown;
}

} // namespace

burst_reader::burst_reader(burst_samples& samples,
                           equaliser& equaliser,
                           const decoder_options& options,
                           const std::optional<code>& code,
                           const step_log& log)
    : d_samples(samples),
      d_equaliser(equaliser),
      d_log(log),
      d_decoder(code ? plan_decoder(options, *code) : plan_decoder(options)),
      d_thorough(thorough_decoder(options))
{
}

burst burst_reader::read(const announced& what)
{
    ++d_bursts;
    const auto& fields = what.fields;
    const std::size_t prefixes = prefixes_of(fields);
    // The header has been decoded, so it now counts among the known symbols.
    const auto known = with_prefixes(
        known_symbols(what.symbols() - (prefixes - 1) * prefix_symbols, fields),
        prefixes);
    burst found;
    const std::vector<complex> symbols = synchronise(what, known, found);

    // Swapped I and Q leave BPSK as it is, but negate half the bits of QPSK.
    std::vector<bool> senses = { false };
    if (fields.modulation == modulation_type::qpsk)
        senses = { d_swapped, !d_swapped };

    const tracker channel(symbols, known);
    const auto windows = channel.windows();
    std::optional<burst> first_failure;
    for (std::size_t i = 0; i < windows_tried; ++i) {
        const tracked clean = channel.follow(windows[i], fields.modulation);
        for (const bool swapped : senses) {
            decode(d_decoder, what, clean, swapped, found);
            if (found.error.empty()) {
                d_swapped = senses.size() > 1 ? swapped : d_swapped;
                return found;
            }
            if (!first_failure)
                first_failure = found;
        }
    }
    if (d_thorough && fields.version == 2 && what.layout.words() <= last_try_words &&
        d_bursts >= d_rested_at) {
        decode(*d_thorough,
               what,
               channel.follow(windows.front(), fields.modulation),
               senses.front(),
               found);
        if (found.error.empty())
            return found;
        d_rested_at = d_bursts + rest_bursts;
    }
    return *first_failure;
}

//! The symbols, with only a slow change of phase and gain left in them.
std::vector<complex> burst_reader::synchronise(const announced& what,
                                               const std::vector<complex>& known,
                                               burst& result)
{
    const modulation_type modulation = what.fields.modulation;
    const std::vector<complex> prefix(
        known.begin(), known.begin() + prefixes_of(what.fields) * prefix_symbols);

    symbol_clock clock = d_samples.fetch(what.start, known.size());
    rake input = d_samples.filtered();
    clock = align_to_known(input, clock, prefix);
    const multipath channel =
        learn_paths(input, clock, input.symbols(clock, prefix.size()), prefix);
    input.paths = channel.paths;
    clock = fit_drift(input, clock, prefix.size(), known.size());

    const auto equalised = [&] {
        auto symbols = input.symbols(clock, known.size());
        d_equaliser.apply(channel, symbols);
        return symbols;
    };
    auto symbols = equalised();
    const carrier sweep = d_sweep.find(symbols, known, modulation);
    if (sweep.drift != 0) {
        d_samples.remove(sweep, clock);
        symbols = equalised();
    }
    const double residual =
        residual_frequency(symbols, known, modulation, 0.25 / prefix_symbols);
    derotate(symbols, { residual });

    result.frequency_offset = what.start.frequency + sweep.frequency + residual;
    result.frequency_drift = sweep.drift;
    result.delay_spread = channel.delay_spread();
    result.carriers_removed = d_samples.carriers_removed();
    d_log("  synchronised: clock error ",
          rounded{ 1e6 * (d_samples.period() / clock.period - 1) },
          " ppm, echoes ",
          channel.paths.size() - 1,
          ", carriers removed ",
          result.carriers_removed);
    return symbols;
}

void burst_reader::decode(plan_decoder& decoder,
                          const announced& what,
                          tracked clean,
                          bool swapped,
                          burst& result)
{
    const modulation_type modulation = what.fields.modulation;
    if (swapped)
        for (complex& symbol : clean.symbols)
            symbol = std::conj(symbol);
    const std::size_t repeated = (prefixes_of(what.fields) - 1) * prefix_symbols;
    result.symbols.assign(clean.symbols.begin() + repeated + prefix_symbols,
                          clean.symbols.end());
    auto symbols = without_outliers(clean, modulation);
    symbols.erase(symbols.begin(), symbols.begin() + repeated);

    noise_level noise = clean.noise;
    result.esn0_db =
        10 * std::log10(noise.amplitude * noise.amplitude / (2 * noise.noise_variance));
    noise.amplitude *= bit_amplitude(modulation);
    const word_plan& plan = what.layout.plan();
    auto decoded = decoder.decode(
        plan, take(symbols, modulation, prefix_cells, plan.coded_bits()).data(), noise);

    auto packet = what.layout.parse(decoded);
    if (!packet && what.maybe_systematic) {
        auto other = decoded;
        other.bits = as_systematic(std::get<code>(what.coding), decoded.bits);
        if ((packet = what.layout.parse(other)))
            decoded = std::move(other);
    }
    result.bits = std::move(decoded.bits);
    result.codewords = what.layout.words();
    result.result = decoded.total;
    result.packet = packet.value_or(std::vector<uint8_t>());
    result.error = packet ? "" : "the CRC failed";
    d_log("  decoded at Es/N0 ",
          rounded{ result.esn0_db },
          " dB",
          swapped ? " with I and Q swapped" : "",
          ", passes ",
          result.result.permutations,
          packet ? ": the CRC passed" : ": the CRC failed");
}

} // namespace gr::reedmuller
