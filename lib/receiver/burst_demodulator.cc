// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_demodulator.h>

#include "receiver/burst_reader.h"
#include "receiver/header_reader.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <mutex>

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
 */
class burst_demodulator::impl
{
public:
    impl(std::optional<code> code, const tuning& tuning, const decoder_options& options)
        : d_code(std::move(code)),
          d_front_end(tuning),
          d_cleaner(d_front_end.output(), d_history),
          d_detector(d_cleaner, d_front_end.output().search),
          d_samples(d_cleaner),
          d_headers(d_samples, d_equaliser),
          d_reader(d_samples, d_equaliser, options, d_code, d_log),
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
        header_reader::found header{};     //!< Valid from the stage payload_due on.
        std::optional<announced> layout{}; //!< Valid from the same stage on.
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
        for (candidate& one : d_waiting)
            for (stage last = stage::done; one.next != last;) {
                last = one.next;
                one.next = step(one, at_end, bursts);
            }
        d_waiting.remove_if([](const candidate& one) { return one.next == stage::done; });

        const double oldest =
            d_waiting.empty() ? d_detector.searched_to() : d_waiting.front().start.time;
        d_history.forget_before(
            d_samples.first_sample(oldest - max_prefixes * prefix_samples()));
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
        if (one.start.time < d_repeats_end)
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
        if (one.start.time < d_repeats_end)
            return drop(one, "it repeats the last preamble");
        if (!arrived(one.start, max_prefixes * prefix_symbols) && !at_end)
            return one.next;
        const auto first = d_headers.first_of_repeats(one.header.start);
        const auto header = first ? d_headers.read(*first, max_prefixes) : std::nullopt;
        if (!header || prefixes_of(header->fields) != max_prefixes)
            return drop(
                one, "no header could be read: it is noise, or a burst that is too weak");
        d_repeats_end = header->start.time + (max_prefixes - 0.5) * prefix_samples();
        return accept_header(one, *header, bursts);
    }

    stage accept_header(candidate& one,
                        const header_reader::found& header,
                        std::vector<burst>& bursts) const
    {
        one.header = header;
        d_log("sample ",
              offset_of(header.start),
              ": the header announces ",
              header.fields.packet_bytes,
              " bytes in ",
              describe_code(header.fields),
              ", ",
              header.fields.modulation == modulation_type::qpsk ? "QPSK" : "BPSK");
        burst refused;
        refused.error = announce(one);
        return refused.error.empty() ? stage::payload_due
                                     : report(one, std::move(refused), bursts);
    }

    stage read_payload(const candidate& one, bool at_end, std::vector<burst>& bursts)
    {
        const announced& what = *one.layout;
        const bool first_try = one.next == stage::payload_due;
        if (!at_end && !arrived(what.start,
                                what.symbols(),
                                first_try ? covered_drift : symbol_clock::max_drift))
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

    stage report(const candidate& one, burst result, std::vector<burst>& bursts) const
    {
        const auto& [fields, start, sure] = one.header;
        if (!sure && !result.error.empty())
            return drop(one, "it gave no packet, and its header may have been noise");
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
    std::list<candidate> d_waiting;
    double d_repeats_end = -1; //!< A detection before this time is a repeated prefix.
};

burst_demodulator::burst_demodulator(const code& code,
                                     int samples_per_symbol,
                                     const decoder_options& options)
    : burst_demodulator(code,
                        tuning{ 1.0 * checked_samples_per_symbol(samples_per_symbol), 1 },
                        options)
{
}

burst_demodulator::burst_demodulator(const std::optional<code>& code,
                                     const tuning& tuning,
                                     const decoder_options& options)
    : d_impl(std::make_unique<impl>(code, tuning, options))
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
