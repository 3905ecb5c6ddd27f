// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/payload.h"
#include "receiver/burst_samples.h"
#include "receiver/sweep.h"
#include "receiver/tracker.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

namespace gr::reedmuller {

//! A burst whose header is known, and how its payload is coded.
struct announced {
    detection start;
    frame_format::header fields;
    burst_code coding;
    payload layout;
    bool maybe_systematic; //!< Format 1 does not say, and nor has the user.

    std::size_t symbols() const
    {
        return frame_format::burst_symbols(layout.plan().coded_bits(),
                                           fields.modulation) +
               (heads_of(fields) - 1) * frame_format::head_symbols;
    }
};

//! Synchronises to a whole burst, and decodes its payload.
class burst_reader
{
public:
    //! \throws std::invalid_argument if the options do not suit a code such as `example`.
    burst_reader(burst_samples& samples,
                 equaliser& equaliser,
                 const decoder_options& options,
                 const code& example);

    burst read(const announced& what);

private:
    std::vector<complex>
    synchronise(const announced& what, const std::vector<complex>& known, burst& result);
    void decode(plan_decoder& decoder,
                const announced& what,
                tracked clean,
                bool swapped,
                burst& result);

    burst_samples& d_samples;
    equaliser& d_equaliser;
    sweep_finder d_sweep;
    plan_decoder d_decoder;
    std::optional<plan_decoder> d_patient; //!< For a last try.
    std::size_t d_bursts = 0;
    std::size_t d_rested_at = 0; //!< The burst from which there may be a last try again.
    bool d_swapped = false;      //!< Whether I and Q were, in the last QPSK packet.
};

} // namespace gr::reedmuller
