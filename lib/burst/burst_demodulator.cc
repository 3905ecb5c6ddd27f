// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/burst_demodulator.h>

#include "burst/burst_reader.h"
#include "codes/require.h"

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
    impl(const code& code, const tuning& tuning, const decoder_options& options)
        : d_front_end(tuning),
          d_history(d_front_end.output()),
          d_detector(d_front_end.output()),
          d_reader(code, d_front_end.output().samples_per_symbol, options)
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
        std::optional<header> fields;
    };

    void advance(bool at_end, std::vector<burst>& bursts)
    {
        for (const detection& start : d_detector.search(d_history))
            d_waiting.push_back({ start, std::nullopt });
        d_waiting.remove_if(
            [&](candidate& next) { return settle(next, at_end, bursts); });

        detection oldest;
        oldest.time =
            d_waiting.empty() ? d_detector.searched_to() : d_waiting.front().start.time;
        d_history.forget_before(d_reader.first_sample(oldest));
    }

    //! \return whether the candidate is done with.
    bool settle(candidate& next, bool at_end, std::vector<burst>& bursts)
    {
        const auto arrived = [&](std::size_t symbols) {
            return d_reader.end_sample(next.start, symbols) <= d_history.end();
        };
        if (!next.fields) {
            if (!arrived(head_symbols))
                return at_end;
            next.fields = d_reader.read_header(d_history, next.start);
            if (!next.fields)
                return true;
        }

        burst result;
        result.error = objection(*next.fields);
        if (result.error.empty()) {
            const std::size_t symbols = burst_symbols(d_reader.code(), *next.fields);
            if (!arrived(symbols) && !at_end)
                return false;
            result = d_reader.read_payload(d_history, next.start, *next.fields);
            if (!result.error.empty() && !arrived(symbols))
                result.error = "the stream ended inside the burst";
        } else if (next.start.score < sure_score) {
            return true;
        }
        result.offset =
            std::llround(std::max(d_front_end.input_time(next.start.time), 0.0));
        bursts.push_back(std::move(result));
        return true;
    }

    //! Why this receiver cannot read a burst, or "".
    std::string objection(const header& fields) const
    {
        const code& code = d_reader.code();
        if (fields.version != version)
            return concat(
                "the burst has frame format ", fields.version, ", not ", version);
        if (fields.code_id != code_id(code))
            return concat(
                "the burst has ", code_id_name(fields.code_id), ", not ", code.name());
        if (fields.packet_bytes > max_packet_bytes(code))
            return concat("the burst claims ",
                          fields.packet_bytes,
                          " bytes, past the limit of ",
                          max_packet_bytes(code));
        return "";
    }

    // Noise passes the header's CRC now and then, but does not reach this score as well.
    static constexpr float sure_score = 25;

    std::mutex d_mutex;
    front_end d_front_end;
    sample_history d_history;
    detector d_detector;
    burst_reader d_reader;
    std::list<candidate> d_waiting;
};

burst_demodulator::burst_demodulator(const code& code,
                                     int samples_per_symbol,
                                     const decoder_options& options)
    : burst_demodulator(code,
                        tuning{ 1.0 * checked_samples_per_symbol(samples_per_symbol), 1 },
                        options)
{
}

burst_demodulator::burst_demodulator(const code& code,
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
