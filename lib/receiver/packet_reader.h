// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/announced.h"
#include "receiver/step_log.h"
#include "receiver/synchroniser.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

namespace gr::reedmuller {

/*!
 * \brief Gets the packet of a burst of any format from its synchronised symbols.
 *
 * It tries harder until the CRC passes: a short search, the whole search, other paths of
 * the carrier, two other windows of the tracker, and a last try. A work_budget limits all
 * but the first of those.
 */
class packet_reader
{
public:
    //! \throws std::invalid_argument if the options do not suit the receiver's `code`.
    packet_reader(const decoder_options& options,
                  const std::optional<code>& code,
                  const step_log& log);

    //! \param end_seconds when the burst ends in the stream, as work_budget counts it.
    void
    read(const announced& what, synchroniser& views, double end_seconds, burst& result);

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
