// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/packet_reader.h"

namespace gr::reedmuller {

//! The end of a burst's error, if the movement of its carrier is the likely cause.
constexpr const char* moved_carrier_advice =
    "the carrier moved during the burst, and a higher bit rate would cure that";

/*!
 * \brief Gets the packet of a burst from its samples, once its header is known.
 *
 * It synchronises over the whole burst: echoes, timing, the carrier's path, and then what
 * is left of phase and gain. A packet_reader decodes the symbols.
 */
class burst_reader
{
public:
    //! \throws std::invalid_argument if the options do not suit the receiver's `code`.
    burst_reader(const decoder_options& options,
                 const std::optional<code>& code,
                 const step_log& log);

    //! \param end_seconds when the burst ends in the stream, as work_budget counts it.
    //! \return nothing if it `may_wait` and the burst's slow clock needs more samples.
    std::optional<burst>
    read(const announced& what, clean_burst samples, double end_seconds, bool may_wait);

private:
    const step_log& d_log;
    equaliser d_equaliser;
    packet_reader d_packets;
};

} // namespace gr::reedmuller
