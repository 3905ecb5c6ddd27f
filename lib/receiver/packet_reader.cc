// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/packet_reader.h"

#include "packets/word_search.h"
#include "receiver/tracker.h"

#include <algorithm>
#include <cmath>
#include <list>

namespace gr::reedmuller {
namespace {

using namespace frame_format;

//! One way to try a packet again.
struct retry_step {
    enum { same, other_path, other_window } view;
    std::size_t window; //!< The rank of the tracker's window.
    reedmuller::effort effort;
};

// Each step has a chance of 2^-32 that a wrong packet passes the CRC, and docs/link.md
// adds up these chances. For a long codeword, half of the errors come from having too few
// passes. So the last try gains 0.1 dB, and takes up to 15 ms a word.
constexpr retry_step retry_ladder[] = {
    { retry_step::same, 0, {} },         { retry_step::other_path, 0, {} },
    { retry_step::other_path, 0, {} },   { retry_step::other_path, 0, {} },
    { retry_step::other_path, 0, {} },   { retry_step::other_window, 1, {} },
    { retry_step::other_window, 2, {} }, { retry_step::same, 0, { 65536, true } }
};

//! The search for a packet if I and Q are swapped, or if they are not. A swap leaves BPSK
//! as it is, but negates half the bits of QPSK.
struct reading {
    bool swapped;
    word_search search;
    burst result;
};

//! The soft values of the payload. It puts the symbols and their Es/N0 into `result`.
soft_block demap(const announced& what, tracked clean, bool swapped, burst& result)
{
    const modulation_type modulation = what.header.fields.modulation;
    if (swapped)
        for (complex& symbol : clean.symbols)
            symbol = std::conj(symbol);
    const std::size_t repeated = (prefixes_of(what.header.fields) - 1) * prefix_symbols;
    result.symbols.assign(clean.symbols.begin() + repeated + prefix_symbols,
                          clean.symbols.end());
    auto symbols = clean.weighted();
    symbols.erase(symbols.begin(), symbols.begin() + repeated);

    noise_level noise = clean.noise;
    result.esn0_db = 10 * std::log10(clean.esn0());
    noise.amplitude *= bit_amplitude(modulation);
    return { take(symbols, modulation, prefix_cells, what.layout.plan().coded_bits()),
             noise };
}

//! The SNR of a coded bit, one standard deviation above its estimate.
double hopeful_snr(const noise_level& noise)
{
    return noise.amplitude * noise.amplitude / noise.noise_variance *
           std::pow(10, noise.uncertainty_db / 10);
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

packet_reader::packet_reader(const decoder_options& options,
                             const std::optional<code>& code,
                             const step_log& log)
    : d_log(log),
      d_decoder(options, code),
      d_chooses_effort(!options.permutations && options.preset == preset_type::standard)
{
}

void packet_reader::read(const announced& what,
                         synchroniser& views,
                         double end_seconds,
                         burst& result)
{
    const modulation_type modulation = what.header.fields.modulation;
    const bool qpsk = modulation == modulation_type::qpsk;
    const word_plan& plan = what.layout.plan();
    const tracker channel(views.first().symbols, views.known());
    const auto windows = channel.windows();
    const tracked clean = channel.follow(windows.front(), modulation);
    d_budget.advance_to(end_seconds, what.symbols());

    std::list<reading> readings;
    const auto passes_crc = [&](reading& one, double work_before, burst& found) {
        d_budget.spend(one.search.work() - work_before);
        if (!accept(what, one.search.found(), found))
            return false;
        d_swapped = qpsk ? one.swapped : d_swapped;
        result = std::move(found);
        return true;
    };
    const auto start = [&](bool swapped) {
        burst found = result;
        soft_block soft = demap(what, clean, swapped, found);
        readings.push_back(
            { swapped, { plan, d_decoder, std::move(soft) }, std::move(found) });
        return passes_crc(readings.back(), 0, readings.back().result);
    };
    if (start(qpsk && d_swapped))
        return;
    if (qpsk) {
        d_log("  trying with I and Q swapped");
        if (start(!d_swapped))
            return;
        readings.sort([](const reading& a, const reading& b) {
            return a.search.open_words() < b.search.open_words();
        });
        // A reading with no sure word is the wrong one, if the other has one.
        if (readings.front().search.open_words() < plan.words() &&
            readings.back().search.open_words() == plan.words())
            readings.pop_back();
    }

    const auto retry = [&](reading& one, const retry_step& step) {
        const double limit = !d_chooses_effort      ? word_search::no_limit
                             : step.effort.thorough ? d_budget.spare()
                                                    : d_budget.left();
        if (limit <= 0) {
            d_log("  no retry: too many bursts have failed lately");
            return false;
        }
        std::optional<soft_block> other;
        burst along_view =
            one.result; // It is reported only if another path gives the packet.
        if (step.view == retry_step::other_window)
            other = demap(what,
                          channel.follow(windows[step.window], modulation),
                          one.swapped,
                          along_view);
        if (step.view == retry_step::other_path) {
            // QPSK's pilots alone cannot rank the paths, and it has two readings already.
            const auto view = qpsk ? std::nullopt : views.next(d_budget);
            if (!view)
                return false;
            const tracker along(view->symbols, views.known());
            other = demap(what,
                          along.follow(along.windows().front(), modulation),
                          one.swapped,
                          along_view);
            view->describe(what.header, along_view);
        }
        if (hopeful_snr(other ? other->noise : one.search.noise()) < what.least_snr()) {
            d_log("  no retry: the signal is too weak for this rate");
            return false;
        }
        d_log("  retrying, with ",
              one.search.open_words(),
              " of ",
              plan.words(),
              " codewords open");
        const double before = one.search.work();
        one.search.retry(other ? &*other : nullptr, step.effort, limit);
        return passes_crc(
            one, before, step.view == retry_step::other_path ? along_view : one.result);
    };
    for (const retry_step& step : retry_ladder)
        for (reading& one : readings)
            if ((d_chooses_effort || !step.effort.thorough) && retry(one, step))
                return;
    result = std::move(readings.front().result);
}

//! Puts decoded messages into `result`. \return whether they pass the CRC.
bool packet_reader::accept(const announced& what,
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
