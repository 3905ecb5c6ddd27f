// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/carrier.h"
#include "burst/detector.h"
#include "burst/format.h"
#include "burst/timing.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

namespace gr::reedmuller {

//! Synchronises to one detected burst, and decodes first its header and then the rest.
class burst_reader
{
public:
    burst_reader(const code& code,
                 std::size_t samples_per_symbol,
                 const decoder_options& options);

    const reedmuller::code& code() const { return d_payload_decoder.code(); }

    //! The first sample that reading needs.
    int64_t first_sample(const detection& start) const;

    //! The sample after the last that is needed for the first `symbols` of a burst.
    int64_t end_sample(const detection& start, std::size_t symbols) const;

    //! Refines `start` as well. \return nothing if there is no valid header.
    std::optional<frame_format::header> read_header(const sample_history& history,
                                                    detection& start);

    burst read_payload(const sample_history& history,
                       const detection& start,
                       const frame_format::header& fields);

private:
    symbol_clock
    fetch(const sample_history& history, const detection& start, std::size_t symbols);
    std::vector<complex> sample_symbols(symbol_clock clock, std::size_t count) const;
    burst
    decode_payload(equalised clean, const frame_format::header& fields, bool swapped);

    const std::size_t d_samples_per_symbol;
    const matched_filter d_filter;
    decoder d_header_decoder;
    decoder d_payload_decoder;
    std::vector<complex> d_samples;
    bool d_swapped = false; //!< Whether I and Q were, in the last QPSK packet.
};

} // namespace gr::reedmuller
