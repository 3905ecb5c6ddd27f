// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_demodulator.h>

#include "receiver/burst_reader.h"
#include "receiver/header_reader.h"
#include "support/modulation_name.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <mutex>
#include <utility>

namespace gr::reedmuller {

using namespace frame_format;

// The silence at the end of a burst is long enough for a symbol clock that is slow by
// this fraction. Waiting for more samples after every burst would hold back the last
// burst of a stream that pauses.
constexpr double covered_drift = 150e-6;

/*!
 * \brief Turns a stream of samples into bursts, by running the receiver's steps in order.
 *
 * Each detected preamble is a small state machine, which advances when the samples for
 * its next stage have arrived. So no burst has to wait for another.
 *
 * A strong burst can show at more than one frequency: as the mirror image that a radio
 * makes, or in the side lobes of its own spectrum. Bursts with the same start and header
 * are called twins. The strongest is read first, and the others count only if they give
 * another packet.
 */
class burst_demodulator::impl
{
public:
    impl(std::optional<code> code,
         const tuning& tuning,
         const decoder_options& options,
         modulation_type modulation)
        : d_code(std::move(code)),
          d_front_end(tuning),
          d_cleaner(d_front_end.output(), d_history),
          d_detector(d_cleaner, d_front_end.output().search, modulation),
          d_samples(d_cleaner, pulse_shape::of(modulation)),
          d_headers(d_samples, d_equaliser),
          d_reader(d_samples, d_equaliser, options, d_code, tuning.symbol_rate, d_log),
          d_any_rate(options.allowed_messages.empty())
    {
    }

    std::vector<burst> process(const complex* samples, std::size_t count)
    {
        // Work in pieces, so that memory does not grow with the size of the caller's
        // chunks.
        constexpr std::size_t piece = 32768;
        const std::lock_guard lock(d_mutex);
        std::vector<burst> bursts;
        for (std::size_t i = 0; i < count; i += piece) {
            d_history.append(
                d_front_end.process(samples + i, std::min(piece, count - i)));
            advance(false, bursts);
        }
        return bursts;
    }

    std::vector<burst> flush()
    {
        const std::lock_guard lock(d_mutex);
        std::vector<burst> bursts;
        advance(true, bursts);
        return bursts;
    }

    void set_offset(double offset)
    {
        const std::lock_guard lock(d_mutex);
        d_front_end.set_offset(offset);
    }

private:
    //! What a candidate is waiting for.
    enum class stage {
        header_due,  //!< The header that follows its preamble.
        repeats_due, //!< The other copies of a prefix that may have been repeated.
        payload_due, //!< The rest of the burst, if its clock is an ordinary one.
        tail_due,    //!< The end of a burst whose clock has turned out to be slow.
        done,
    };

    //! A detected preamble, and what has been learnt about its burst so far.
    struct candidate {
        detection start;
        stage next = stage::header_due;
        bool has_header = false;
        header_reader::found header{};
        std::optional<announced> layout{}; //!< Valid from the stage payload_due on.
        bool reported = false;
        std::optional<std::vector<uint8_t>> packet{}; //!< The one that was reported.
    };

    void advance(bool at_end, std::vector<burst>& bursts)
    {
        for (const detection& start : d_detector.search()) {
            d_log("sample ",
                  offset_of(start),
                  ": a preamble with the score ",
                  rounded{ start.score },
                  ", off by ",
                  rounded{ 100 * start.frequency },
                  "% of the symbol rate");
            d_waiting.push_back({ start });
        }
        for (bool moved = true; std::exchange(moved, false);)
            for (candidate& one : d_waiting)
                for (stage next{}; (next = step(one, at_end, bursts)) != one.next;) {
                    one.next = next;
                    moved = true;
                }
        // A candidate that has given a header is kept while its twins or the copies of
        // its prefix may still need it.
        const auto first_open =
            std::find_if(d_waiting.begin(), d_waiting.end(), [](const candidate& one) {
                return one.next != stage::done;
            });
        const double oldest = (first_open == d_waiting.end() ? d_detector.searched_to()
                                                             : first_open->start.time) -
                              max_prefixes * prefix_samples();
        d_waiting.remove_if([&](const candidate& one) {
            return one.next == stage::done &&
                   (!one.has_header || one.start.time < oldest);
        });
        d_history.forget_before(d_samples.first_sample(oldest));
    }

    //! Whether `test` holds for another candidate whose header is known.
    template <class Test>
    bool any_other(const candidate& one, Test test) const
    {
        return std::any_of(d_waiting.begin(), d_waiting.end(), [&](const auto& other) {
            return &other != &one && other.has_header && test(other);
        });
    }

    //! Whether the preamble is a copy in the repeated prefix of a known burst.
    bool is_repeat(const candidate& one) const
    {
        return any_other(one, [&](const candidate& other) {
            const double place =
                (one.start.time - other.header.start.time) / prefix_samples();
            return prefixes_of(other.header.fields) > 1 && place > -0.5 &&
                   place < max_prefixes - 0.5 && one.start.shares_band(other.start);
        });
    }

    bool are_twins(const candidate& one, const candidate& other) const
    {
        return std::abs(one.header.start.time - other.header.start.time) <
                   max_echo_delay * d_samples.period() &&
               header_bits(one.header.fields) == header_bits(other.header.fields);
    }

    double prefix_samples() const { return prefix_symbols * d_samples.period(); }

    bool arrived(const detection& start,
                 std::size_t symbols,
                 double drift = covered_drift) const
    {
        return d_samples.end_sample(start.time, symbols, drift) <= d_history.end();
    }

    //! Where a detection starts, in samples of the caller's stream.
    uint64_t offset_of(const detection& start) const
    {
        return std::llround(std::max(d_front_end.input_time(start.time), 0.0));
    }

    //! \return the candidate's next stage, which is the same one if it has to wait.
    stage step(candidate& one, bool at_end, std::vector<burst>& bursts)
    {
        switch (one.next) {
        case stage::header_due:
            return read_header(one, at_end, bursts);
        case stage::repeats_due:
            return read_repeats(one, at_end, bursts);
        case stage::payload_due:
        case stage::tail_due:
            return read_payload(one, at_end, bursts);
        case stage::done:
            break;
        }
        return stage::done;
    }

    stage drop(const candidate& one, const char* reason) const
    {
        d_log("sample ", offset_of(one.start), ": dropped, because ", reason);
        return stage::done;
    }

    stage read_header(candidate& one, bool at_end, std::vector<burst>& bursts)
    {
        if (is_repeat(one))
            return drop(one, "it repeats the last preamble");
        if (!arrived(one.start, prefix_symbols))
            return at_end ? drop(one, "the stream ended inside its header") : one.next;
        const auto header = d_headers.read(one.start, 1);
        if (header && prefixes_of(header->fields) == 1)
            return accept_header(one, *header, bursts);
        // A header that is too weak alone may be readable together with its copies.
        one.header.start = header ? header->start : one.start;
        return stage::repeats_due;
    }

    stage read_repeats(candidate& one, bool at_end, std::vector<burst>& bursts)
    {
        if (is_repeat(one))
            return drop(one, "it repeats the last preamble");
        if (!arrived(one.start, max_prefixes * prefix_symbols) && !at_end)
            return one.next;
        const auto first = d_headers.first_of_repeats(one.header.start);
        const auto header = first ? d_headers.read(*first, max_prefixes) : std::nullopt;
        if (!header || prefixes_of(header->fields) != max_prefixes)
            return drop(
                one, "no header could be read: it is noise, or a burst that is too weak");
        return accept_header(one, *header, bursts);
    }

    stage accept_header(candidate& one,
                        const header_reader::found& header,
                        std::vector<burst>& bursts) const
    {
        one.header = header;
        one.has_header = true;
        d_log("sample ",
              offset_of(header.start),
              ": the header announces ",
              header.fields.packet_bytes,
              " bytes in ",
              describe_code(header.fields),
              ", ",
              modulation_name(header.fields.modulation));
        burst refused;
        refused.error = announce(one);
        return refused.error.empty() ? stage::payload_due
                                     : report(one, std::move(refused), bursts);
    }

    stage read_payload(candidate& one, bool at_end, std::vector<burst>& bursts)
    {
        const announced& what = *one.layout;
        const bool first_try = one.next == stage::payload_due;
        if (!at_end && !arrived(what.start,
                                what.symbols(),
                                first_try ? covered_drift : symbol_clock::max_drift))
            return one.next;
        if (any_other(one, [&](const candidate& other) {
                return other.next != stage::done &&
                       other.header.strength > one.header.strength &&
                       are_twins(one, other);
            }))
            return one.next;
        std::optional<burst> found = d_reader.read(what, first_try && !at_end);
        if (!found)
            return stage::tail_due;
        burst& result = *found;
        result.code = name_of(what.coding);
        if (!result.error.empty() && !arrived(what.start, what.symbols()))
            result.error = "the stream ended inside the burst";
        if (!result.error.empty() && !named_by(what.fields))
            result.error += concat(": the burst has ",
                                   describe_code(what.fields),
                                   ", which may not be ",
                                   result.code);
        return report(one, std::move(result), bursts);
    }

    stage report(candidate& one, burst result, std::vector<burst>& bursts) const
    {
        const auto& [fields, start, sure, strength] = one.header;
        if (!sure && !result.error.empty())
            return drop(one, "it gave no packet, and its header may have been noise");
        if (any_other(one, [&](const candidate& other) {
                return other.reported && are_twins(one, other) &&
                       (!result.error.empty() || other.packet == result.packet);
            }))
            return drop(one, "it is an image of a stronger burst");
        one.reported = true;
        if (result.error.empty())
            one.packet = result.packet;
        result.modulation = fields.modulation;
        result.packet_bytes = fields.packet_bytes;
        result.offset = offset_of(start);
        d_log("sample ",
              result.offset,
              ": ",
              result.error.empty() ? "the packet was received" : "no packet: ",
              result.error);
        bursts.push_back(std::move(result));
        return stage::done;
    }

    //! Fills in the layout. \return why this receiver cannot read the burst, or "".
    std::string announce(candidate& one) const
    {
        const header& fields = one.header.fields;
        if (fields.version < 1 || fields.version > latest_version)
            return concat("the burst has frame format ",
                          fields.version,
                          ", not 1 to ",
                          latest_version);
        if (one.start.sense != 0 && fields.modulation == modulation_type::qpsk)
            return "the burst has the modulation qpsk, not gmsk";
        std::optional<burst_code> coding = named_by(fields);
        if (d_code && (fields.version == 1 || !d_any_rate)) {
            if (const header ours = header_for(*d_code);
                fields.version != ours.version || fields.code_id != ours.code_id)
                return concat(
                    "the burst has ", describe_code(fields), ", not ", d_code->name());
            coding = *d_code;
        }
        if (!coding)
            return concat("the burst has ",
                          describe_code(fields),
                          ", which the receiver must be given");
        if (fields.packet_bytes > longest_packet(*coding))
            return concat("the burst claims ",
                          fields.packet_bytes,
                          " bytes, past the limit of ",
                          longest_packet(*coding));
        one.layout = { one.header.start,
                       fields,
                       *coding,
                       payload(*coding, fields.packet_bytes),
                       !d_code && fields.version == 1 };
        return "";
    }

    const std::optional<code> d_code;
    const step_log d_log;
    std::mutex d_mutex;
    front_end d_front_end;
    sample_history d_history;
    cleaner d_cleaner;
    detector d_detector;
    burst_samples d_samples;
    equaliser d_equaliser;
    header_reader d_headers;
    burst_reader d_reader;
    //! False if the options list allowed messages, since those belong to one code.
    const bool d_any_rate;
    std::list<candidate> d_waiting; //!< In the order of their times.
};

burst_demodulator::burst_demodulator(const code& code,
                                     int samples_per_symbol,
                                     const decoder_options& options,
                                     modulation_type modulation)
    : burst_demodulator(code,
                        tuning{ 1.0 * checked_samples_per_symbol(samples_per_symbol), 1 },
                        options,
                        modulation)
{
}

burst_demodulator::burst_demodulator(const std::optional<code>& code,
                                     const tuning& tuning,
                                     const decoder_options& options,
                                     modulation_type modulation)
    : d_impl(std::make_unique<impl>(code, tuning, options, modulation))
{
}

burst_demodulator::~burst_demodulator() = default;

std::vector<burst> burst_demodulator::process(const std::complex<float>* samples,
                                              std::size_t count)
{
    return d_impl->process(samples, count);
}

std::vector<burst> burst_demodulator::flush() { return d_impl->flush(); }

void burst_demodulator::set_offset(double offset) { d_impl->set_offset(offset); }

} // namespace gr::reedmuller
