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

//! Keeps each detection until its samples are there. None has to wait for another.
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
          d_reader(d_samples, d_equaliser, options, d_code.value_or(any_packet_word())),
          d_any_rate(options.allowed_messages.empty())
    {
    }

    std::vector<burst> process(const complex* samples, std::size_t count)
    {
        // Memory must not follow the caller's chunks.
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

private:
    struct candidate {
        detection start;
        bool tried_alone = false;
        std::optional<header_reader::found> header{};
        std::optional<announced> what{};
    };

    void advance(bool at_end, std::vector<burst>& bursts)
    {
        for (const detection& start : d_detector.search())
            d_waiting.push_back({ start });
        d_waiting.remove_if(
            [&](candidate& next) { return settle(next, at_end, bursts); });

        const double oldest =
            d_waiting.empty() ? d_detector.searched_to() : d_waiting.front().start.time;
        d_history.forget_before(
            d_samples.first_sample(oldest - most_heads * head_samples()));
    }

    double head_samples() const { return head_symbols * d_samples.period(); }

    bool arrived(const detection& start, std::size_t symbols) const
    {
        return d_samples.end_sample(start.time, symbols) <= d_history.end();
    }

    //! \return whether the candidate is done with.
    bool settle(candidate& next, bool at_end, std::vector<burst>& bursts)
    {
        burst result;
        if (!next.what) {
            if (!find_header(next, at_end))
                return at_end;
            if (!next.header)
                return true;
            result.error = announce(next);
        }
        if (next.what) {
            const bool whole = arrived(next.what->start, next.what->symbols());
            if (!whole && !at_end)
                return false;
            result = d_reader.read(*next.what);
            result.code = std::visit([](const auto& coding) { return coding.name(); },
                                     next.what->coding);
            if (!result.error.empty() && !whole)
                result.error = "the stream ended inside the burst";
            if (!result.error.empty() && !named_by(next.header->fields))
                result.error += concat(": the burst has ",
                                       describe_code(next.header->fields),
                                       ", which may not be ",
                                       result.code);
        }

        const auto& [fields, start, sure] = *next.header;
        result.modulation = fields.modulation;
        result.packet_bytes = fields.packet_bytes;
        result.offset = std::llround(std::max(d_front_end.input_time(start.time), 0.0));
        if (sure || result.error.empty())
            bursts.push_back(std::move(result));
        return true;
    }

    //! Alone, or else as one of a row of heads. \return false if that needs more samples.
    bool find_header(candidate& next, bool at_end)
    {
        if (next.start.time < d_row_end)
            return next.header.reset(), true;
        if (!next.tried_alone) {
            if (!arrived(next.start, head_symbols))
                return false;
            next.tried_alone = true;
            next.header = d_headers.read(next.start, 1);
        }
        if (next.header && heads_of(next.header->fields) == 1)
            return true;

        if (!arrived(next.start, most_heads * head_symbols) && !at_end)
            return false;
        const auto first =
            d_headers.first_of_row(next.header ? next.header->start : next.start);
        next.header = first ? d_headers.read(*first, most_heads) : std::nullopt;
        if (next.header && heads_of(next.header->fields) != most_heads)
            next.header.reset();
        if (next.header)
            d_row_end = next.header->start.time + (most_heads - 0.5) * head_samples();
        return true;
    }

    //! Fills in `what`. \return why this receiver cannot read the burst, or "".
    std::string announce(candidate& next) const
    {
        const header& fields = next.header->fields;
        if (fields.version != 1 && fields.version != 2)
            return concat("the burst has frame format ", fields.version, ", not 1 or 2");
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
        next.what = { next.header->start,
                      fields,
                      *coding,
                      payload(*coding, fields.packet_bytes),
                      !d_code && fields.version == 1 };
        return "";
    }

    const std::optional<code> d_code;
    std::mutex d_mutex;
    front_end d_front_end;
    sample_history d_history;
    cleaner d_cleaner;
    detector d_detector;
    burst_samples d_samples;
    equaliser d_equaliser;
    header_reader d_headers;
    burst_reader d_reader;
    const bool d_any_rate; //!< Allowed messages are those of one code.
    std::list<candidate> d_waiting;
    double d_row_end = -1; //!< An earlier detection is a head of the last row.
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

} // namespace gr::reedmuller
