// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/burst_reader.h"

#include "codes/tree_code.h"
#include "noise/capacity.h"
#include "packets/word_search.h"
#include "receiver/header_reader.h"
#include "receiver/interference.h"
#include "receiver/timing.h"
#include "receiver/wander.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

using namespace frame_format;

// Each try has a chance of 2^-32 that a wrong packet passes the CRC. docs/link.md adds up
// these chances.
constexpr std::size_t windows_tried = 3;

// For a long codeword, half of the errors come from having too few passes. A last try
// with this many passes gains 0.1 dB, and takes up to 15 ms a word. So format 2 gives a
// last try only to short packets, which need it most. After a last try has failed, the
// next few bursts get none.
constexpr int last_try_passes = 65536;
constexpr std::size_t last_try_words = 2, bursts_between_last_tries = 8;

std::optional<plan_decoder> thorough_decoder(decoder_options options)
{
    if (options.permutations || options.preset != preset_type::standard ||
        !options.allowed_messages.empty())
        return std::nullopt; // The user has said how hard to try.
    options.preset = preset_type::thorough;
    options.permutations = last_try_passes;
    return plan_decoder(options);
}

plan_decoder quick_decoder(decoder_options options)
{
    options.allowed_messages.clear(); // Allowed messages belong to a code in format 1.
    return plan_decoder(word_search::quick(options));
}

//! The soft values of the payload. It puts the symbols and their Es/N0 into `result`.
soft_block demap(const announced& what, tracked clean, bool swapped, burst& result)
{
    const modulation_type modulation = what.fields.modulation;
    if (swapped)
        for (complex& symbol : clean.symbols)
            symbol = std::conj(symbol);
    const std::size_t repeated = (prefixes_of(what.fields) - 1) * prefix_symbols;
    result.symbols.assign(clean.symbols.begin() + repeated + prefix_symbols,
                          clean.symbols.end());
    auto symbols = clean.weighted();
    symbols.erase(symbols.begin(), symbols.begin() + repeated);

    noise_level noise = clean.noise;
    result.esn0_db =
        10 * std::log10(noise.amplitude * noise.amplitude / (2 * noise.noise_variance));
    noise.amplitude *= bit_amplitude(modulation);
    return { take(symbols, modulation, prefix_cells, what.layout.plan().coded_bits()),
             noise };
}

//! Whether the channel's capacity is below the code rate, even if the SNR is one standard
//! deviation above its estimate. No decoder could find the packet then.
bool is_hopeless(const announced& what, const noise_level& noise)
{
    const double snr = noise.amplitude * noise.amplitude / noise.noise_variance;
    return capacity(snr * std::pow(10, noise.uncertainty_db / 10)) <
           std::get<packet_code>(what.coding).rate();
}

//! Encodes `bits`, and returns the messages that the systematic form of the code would
//! have mapped to the same codewords.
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
      d_quick(quick_decoder(options)),
      d_thorough(thorough_decoder(options))
{
}

std::optional<burst> burst_reader::read(const announced& what, bool may_wait)
{
    const auto& fields = what.fields;
    const std::size_t prefixes = prefixes_of(fields);
    // The header has been decoded, so it now counts among the known symbols.
    const auto known = with_prefixes(
        known_symbols(what.symbols() - (prefixes - 1) * prefix_symbols, fields),
        prefixes);
    burst found;
    const auto symbols = synchronise(what, known, may_wait, found);
    if (!symbols)
        return std::nullopt;
    ++d_bursts;
    const tracker channel(*symbols, known);
    if (fields.version == 3)
        decode_by_word(what, channel, found);
    else
        decode_whole(what, channel, found);
    return found;
}

//! Formats 1 and 2: only the CRC shows a wrong word, so each try decodes all of them.
void burst_reader::decode_whole(const announced& what,
                                const tracker& channel,
                                burst& result)
{
    const modulation_type modulation = what.fields.modulation;
    const auto decode = [&](plan_decoder& decoder, const tracked& clean, bool swapped) {
        const soft_block soft = demap(what, clean, swapped, result);
        return accept(what,
                      decoder.decode(what.layout.plan(), soft.values.data(), soft.noise),
                      result);
    };
    // Swapped I and Q leave BPSK as it is, but negate half the bits of QPSK.
    std::vector<bool> senses = { false };
    if (modulation == modulation_type::qpsk)
        senses = { d_swapped, !d_swapped };

    const auto windows = channel.windows();
    std::optional<burst> first_failure;
    for (std::size_t i = 0; i < windows_tried; ++i) {
        const tracked clean = channel.follow(windows[i], modulation);
        for (const bool swapped : senses) {
            if (decode(d_decoder, clean, swapped)) {
                d_swapped = senses.size() > 1 ? swapped : d_swapped;
                return;
            }
            if (!first_failure)
                first_failure = result;
        }
    }
    if (d_thorough && what.fields.version == 2 && what.layout.words() <= last_try_words &&
        d_bursts >= d_next_last_try) {
        if (decode(
                *d_thorough, channel.follow(windows.front(), modulation), senses.front()))
            return;
        d_next_last_try = d_bursts + bursts_between_last_tries;
    }
    result = *first_failure;
}

//! Format 3: each word shows whether it is right, so a retry decodes only the words that
//! are not sure yet.
void burst_reader::decode_by_word(const announced& what,
                                  const tracker& channel,
                                  burst& result)
{
    const modulation_type modulation = what.fields.modulation;
    const bool qpsk = modulation == modulation_type::qpsk;
    const word_plan& plan = what.layout.plan();
    const auto windows = channel.windows();
    const tracked clean = channel.follow(windows.front(), modulation);
    d_budget.advance_to(what.start.time / d_samples.period() + what.symbols(),
                        what.symbols());

    bool swapped = qpsk && d_swapped;
    soft_block best = demap(what, clean, swapped, result);
    word_search search(plan, d_quick, best);
    d_budget.spend(search.work());
    burst unused; // The symbols that are reported are those of the best estimate.
    bool received = accept(what, search.found(), result);
    if (qpsk && !received) {
        d_log("  trying with I and Q swapped");
        word_search other(plan, d_quick, demap(what, clean, !swapped, unused));
        d_budget.spend(other.work());
        if (other.settled() || other.open_words() < search.open_words()) {
            swapped = !swapped;
            best = demap(what, clean, swapped, result);
            search = std::move(other);
            received = accept(what, search.found(), result);
        }
    }

    const auto retry = [&](plan_decoder& decoder, const soft_block& soft, double limit) {
        if (search.settled())
            return false;
        if (const bool hopeless = is_hopeless(what, soft.noise); hopeless || limit <= 0) {
            d_log("  no retry: ",
                  hopeless ? "the signal is too weak for this rate"
                           : "too many bursts have failed lately");
            return false;
        }
        d_log("  retrying ", search.open_words(), " of ", plan.words(), " codewords");
        const double before = search.work();
        search.retry(decoder, soft, limit);
        d_budget.spend(search.work() - before);
        return accept(what, search.found(), result);
    };
    const auto limit = [&] {
        return d_thorough ? d_budget.left() : word_search::no_limit;
    };
    received = received || retry(d_decoder, best, limit());
    for (std::size_t i = 1; i < windows_tried && !received && limit() > 0; ++i)
        received =
            retry(d_decoder,
                  demap(what, channel.follow(windows[i], modulation), swapped, unused),
                  limit());
    if (!received && d_thorough)
        received = retry(*d_thorough, best, d_budget.spare());
    if (received && qpsk)
        d_swapped = swapped;
}

//! Corrects timing, echoes and frequency, so that only a slow change of phase and gain is
//! left in the symbols. \return nothing if it `may_wait` and needs more samples.
std::optional<std::vector<complex>>
burst_reader::synchronise(const announced& what,
                          const std::vector<complex>& known,
                          bool may_wait,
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
    const auto equalised = [&] {
        auto symbols = input.symbols(clock, known.size());
        d_equaliser.apply(channel, symbols);
        return symbols;
    };

    // The clock of BPSK and QPSK shows at any frequency, so it is fitted first. That of
    // GMSK shows only in a steady carrier, so it is fitted after the sweep.
    const bool gmsk = modulation == modulation_type::gmsk;
    if (!gmsk)
        clock = fit_drift(input, clock, prefix.size(), known);
    auto symbols = equalised();
    const carrier sweep = d_sweep.find(limited(symbols), known, modulation);
    d_samples.remove(sweep, clock);
    if (gmsk)
        clock = fit_drift(input, clock, prefix.size(), known);
    if (gmsk || sweep.drift != 0)
        symbols = equalised();
    if (may_wait && !d_samples.holds(clock, known.size()))
        return std::nullopt;
    const double residual =
        residual_frequency(limited(symbols), known, modulation, 0.25 / prefix_symbols);
    derotate(symbols, { residual });
    if (gmsk)
        remove_wander(symbols, known, false);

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

//! Puts decoded messages into `result`. \return whether they pass the CRC.
bool burst_reader::accept(const announced& what,
                          plan_decoder::decoded decoded,
                          burst& result) const
{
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
          " dB, passes ",
          result.result.permutations,
          packet ? ": the CRC passed" : ": the CRC failed");
    return packet.has_value();
}

} // namespace gr::reedmuller
