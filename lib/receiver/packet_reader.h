// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/payload.h"
#include "receiver/detector.h"
#include "receiver/step_log.h"
#include "receiver/tracker.h"
#include "receiver/work_budget.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

namespace gr::reedmuller {

//! A burst whose header is known, and how its payload is coded.
struct announced {
    detection start;
    frame_format::header fields;
    burst_code coding;
    payload layout;
    //! Whether the code may be in systematic form. A header of format 1 does not say, and
    //! the user has given no code.
    bool maybe_systematic;

    std::size_t symbols() const
    {
        return frame_format::burst_symbols(layout.plan().coded_bits(),
                                           fields.modulation) +
               (prefixes_of(fields) - 1) * frame_format::prefix_symbols;
    }
};

/*!
 * \brief Gets the packet of a burst of any format from its synchronised symbols.
 *
 * It tries harder until the CRC passes: a short search, the whole search, two other
 * channel estimates, and a last try. A work_budget limits all but the first of those.
 */
class packet_reader
{
public:
    //! \throws std::invalid_argument if the options do not suit the receiver's `code`.
    packet_reader(const decoder_options& options,
                  const std::optional<code>& code,
                  const step_log& log);

    //! \param end_seconds when the burst ends in the stream, as work_budget counts it.
    void read(const announced& what,
              const tracker& channel,
              double end_seconds,
              burst& result);

private:
    bool
    accept(const announced& what, plan_decoder::decoded decoded, burst& result) const;

    const step_log& d_log;
    plan_decoder d_decoder;
    //! False if the user has said how hard to try. There is then no budget and no last
    //! try.
    const bool d_chooses_effort;
    work_budget d_budget;
    bool d_swapped = false; //!< Whether I and Q were swapped in the last QPSK packet.
};

} // namespace gr::reedmuller
