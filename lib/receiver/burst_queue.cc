// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/burst_queue.h"

#include "support/modulation_name.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace gr::reedmuller {
namespace {

using namespace frame_format;

constexpr int64_t never = std::numeric_limits<int64_t>::max();

// The silence at the end of a burst is long enough for a symbol clock that is slow by
// this fraction. Waiting for more samples after every burst would hold back the last
// burst of a stream that pauses.
constexpr double covered_drift = 150e-6;

//! A payload's samples are collected in pieces of this many symbols. The history holds
//! that many anyway, for repeated prefixes.
constexpr double collected_symbols = 2048;

//! A carrier's drift may later differ this much from that of its prefix, in cycles per
//! symbol squared. That is a satellite in low orbit at 435 MHz and 4800 baud.
constexpr double later_drift = 8e-6;

//! Noise, or the data of a burst, scores this much about once in a million symbols. A
//! burst that scores less is too weak to be read under another, and is logged only if it
//! gives a header.
constexpr float highest_noise_score = 20;

} // namespace

burst_queue::burst_queue(std::optional<code> code,
                         const decoder_options& options,
                         const front_end& input)
    : d_code(std::move(code)),
      d_any_rate(options.allowed_messages.empty()),
      d_input(input),
      d_reader(options, d_code, d_log)
{
}

void burst_queue::add(const detection& start, double symbol_rate, burst_filters& filters)
{
    if (start.score > highest_noise_score)
        log_preamble(start);
    d_waiting.push_back({ start, symbol_rate, filters });
}

void burst_queue::log_preamble(const detection& start) const
{
    d_log("sample ",
          offset_of(start),
          ": a preamble with the score ",
          rounded{ start.score },
          ", off by ",
          rounded{ 100 * start.frequency },
          "% of the symbol rate");
}

//! A twin for which `test` holds, or null. The candidate's header must be known.
template <class Test>
const burst_queue::candidate* burst_queue::find_twin(const candidate& one,
                                                     Test test) const
{
    for (const candidate& other : d_waiting)
        if (&other != &one && other.header &&
            std::abs(one.start.time - other.start.time) <
                max_echo_delay * std::min(one.filters.period(), other.filters.period()) &&
            test(other) &&
            header_bits(one.header->fields) == header_bits(other.header->fields))
            return &other;
    return nullptr;
}

//! Whether the preamble is a copy in the repeated prefix of a known burst.
bool burst_queue::is_repeat(const candidate& one) const
{
    return std::any_of(d_waiting.begin(), d_waiting.end(), [&](const candidate& other) {
        const double place = (one.start.time - other.start.time) / one.prefix_samples();
        return other.header && other.symbol_rate == one.symbol_rate &&
               prefixes_of(other.header->fields) > 1 && place > -0.5 &&
               place < max_prefixes - 0.5 && one.start.shares_band(other.start);
    });
}

//! Whether a weak preamble lies in the data of a known burst, which is like one now and
//! then.
bool burst_queue::is_data(const candidate& one) const
{
    return one.start.score < highest_noise_score &&
           std::any_of(d_waiting.begin(), d_waiting.end(), [&](const candidate& other) {
               if (!other.layout || !other.header->sure ||
                   other.symbol_rate != one.symbol_rate)
                   return false;
               const double symbol =
                   (one.start.time - other.start.time) / one.filters.period();
               return symbol > preamble_symbols &&
                      symbol < other.layout->symbols() - preamble_symbols &&
                      std::abs(one.start.frequency - other.start.frequency) <
                          pulse_half_width;
           });
}

//! Where a detection starts, in samples of the caller's stream.
uint64_t burst_queue::offset_of(const detection& start) const
{
    return std::llround(std::max(d_input.input_time(start.time), 0.0));
}

int64_t burst_queue::candidate::stage_end() const
{
    const std::size_t symbols = next == stage::header_due ? prefix_symbols
                                : next == stage::repeats_due
                                    ? max_prefixes * prefix_symbols
                                    : layout->symbols();
    return filters.end_sample(start.time,
                              symbols,
                              next == stage::tail_due ? symbol_clock::max_drift
                                                      : covered_drift);
}

int64_t burst_queue::due(const candidate& one) const
{
    if (one.next == stage::done)
        return never;
    if (!one.samples)
        return one.stage_end();
    if (const int64_t piece_end =
            one.samples->next_sample() + collected_symbols * one.filters.period();
        piece_end < one.stage_end())
        return piece_end;
    const candidate* stronger = find_twin(one, [&](const candidate& other) {
        return other.next != stage::done && other.start.power > one.start.power;
    });
    return stronger ? never : one.stage_end();
}

int64_t burst_queue::due() const
{
    int64_t first = never;
    for (const candidate& one : d_waiting)
        first = std::min(first, due(one));
    return first;
}

void burst_queue::step(bool cut_short, std::vector<burst>& bursts)
{
    const int64_t first = due();
    candidate& one =
        *std::find_if(d_waiting.begin(), d_waiting.end(), [&](const candidate& any) {
            return due(any) == first;
        });
    if (!one.samples)
        one.next = read_header(one, cut_short, bursts);
    else if (first < one.stage_end() && !cut_short)
        one.samples->collect();
    else
        one.next = read_payload(one, cut_short, bursts);
    if (one.next == stage::done)
        one.samples.reset();
}

int64_t burst_queue::forget_before(double sample)
{
    int64_t needed = never;
    for (const candidate& one : d_waiting)
        if (one.samples) {
            needed = std::min(needed, one.samples->next_sample());
        } else if (one.next != stage::done) {
            sample = std::min(sample, one.start.time);
            needed =
                std::min(needed,
                         one.filters.first_sample(
                             one.start.time - (max_prefixes - 1) * one.prefix_samples()));
        }
    d_waiting.remove_if([&](const candidate& one) {
        return one.next == stage::done &&
               (!one.header ||
                (one.start.time + one.filters.period() *
                                      std::max(max_prefixes * prefix_symbols,
                                               one.layout ? one.layout->symbols() : 0) <
                     sample &&
                 !find_twin(one, [](const candidate& other) {
                     return other.next != stage::done;
                 })));
    });
    return needed;
}

burst_queue::stage burst_queue::drop(const candidate& one, const char* reason) const
{
    if (one.header || one.start.score > highest_noise_score)
        d_log("sample ", offset_of(one.start), ": dropped, because ", reason);
    return stage::done;
}

burst_queue::stage
burst_queue::read_header(candidate& one, bool cut_short, std::vector<burst>& bursts)
{
    if (is_repeat(one))
        return drop(one, "it repeats the last preamble");
    if (is_data(one))
        return drop(one, "it is weak, and lies in the data of another burst");
    if (one.next == stage::header_due) {
        if (cut_short)
            return drop(one, "the stream ended inside its header");
        const auto header = d_headers.read(one.filters, one.start, 1);
        if (header && prefixes_of(header->fields) == 1)
            return accept_header(one, *header, bursts);
        // A header that is too weak alone may be readable together with its copies.
        one.start = header ? header->start : one.start;
        return stage::repeats_due;
    }
    const auto first = d_headers.first_of_repeats(one.filters, one.start);
    const auto header =
        first ? d_headers.read(one.filters, *first, max_prefixes) : std::nullopt;
    if (!header || prefixes_of(header->fields) != max_prefixes)
        return drop(one,
                    "no header could be read: the burst is too weak, or its carrier "
                    "moves too fast for this bit rate");
    return accept_header(one, *header, bursts);
}

burst_queue::stage burst_queue::accept_header(candidate& one,
                                              const header_reader::found& header,
                                              std::vector<burst>& bursts)
{
    if (one.start.score <= highest_noise_score)
        log_preamble(one.start);
    one.header = header;
    one.header->sure = header.sure || one.start.score > highest_noise_score;
    one.start = header.start;
    d_log("sample ",
          offset_of(one.start),
          ": the header announces ",
          header.fields.packet_bytes,
          " bytes in ",
          describe_code(header.fields),
          ", ",
          modulation_name(header.fields.modulation));
    auto what = announce(*one.header, d_code, d_any_rate);
    if (const auto* reason = std::get_if<std::string>(&what)) {
        burst refused;
        refused.error = *reason;
        return report(one, std::move(refused), bursts);
    }
    const std::size_t symbols =
        one.layout.emplace(std::get<announced>(std::move(what))).symbols();
    one.samples.emplace(one.filters,
                        one.start,
                        symbols,
                        (std::abs(header.carrier.fit().drift) + later_drift) * symbols);
    return stage::payload_due;
}

burst_queue::stage
burst_queue::read_payload(candidate& one, bool cut_short, std::vector<burst>& bursts)
{
    const announced& what = *one.layout;
    const double end = one.start.time / one.filters.period() + what.symbols();
    const bool first_try = one.next == stage::payload_due;
    std::optional<burst> found = d_reader.read(what,
                                               one.samples->cleaned(),
                                               work_budget::seconds(end, one.symbol_rate),
                                               first_try && !cut_short);
    if (!found)
        return stage::tail_due;
    burst& result = *found;
    result.code = name_of(what.coding);
    if (!result.error.empty() && cut_short && first_try)
        result.error = "the stream ended inside the burst";
    if (!result.error.empty() && !named_by(what.header.fields))
        result.error += concat(": the burst has ",
                               describe_code(what.header.fields),
                               ", which may not be ",
                               result.code);
    return report(one, std::move(result), bursts);
}

burst_queue::stage
burst_queue::report(candidate& one, burst result, std::vector<burst>& bursts)
{
    result.modulation = one.header->fields.modulation;
    result.packet_bytes = one.header->fields.packet_bytes;
    result.offset = offset_of(one.start);
    result.symbol_rate = one.symbol_rate;
    if (!result.error.empty()) {
        // The failure of the strongest twin is the one that counts.
        if (const candidate* stronger = find_twin(
                one, [](const candidate& other) { return other.failure.has_value(); }))
            result = *stronger->failure;
        else if (!one.header->sure)
            return drop(one, "it gave no packet, and its header may have been noise");
        if (find_twin(
                one, [&](const candidate& other) { return other.next != stage::done; })) {
            one.failure = std::move(result);
            return drop(one,
                        "it gave no packet, and another view of it is still to be read");
        }
    }
    if (find_twin(one, [&](const candidate& other) {
            return other.reported &&
                   (!result.error.empty() || other.packet == result.packet);
        }))
        return drop(one, "it is an image of a stronger burst");
    one.reported = true;
    if (result.error.empty())
        one.packet = result.packet;
    d_log("sample ",
          result.offset,
          ": ",
          result.error.empty() ? "the packet was received" : "no packet: ",
          result.error);
    bursts.push_back(std::move(result));
    return stage::done;
}

} // namespace gr::reedmuller
