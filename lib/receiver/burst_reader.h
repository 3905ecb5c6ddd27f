// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/burst_samples.h"
#include "receiver/packet_reader.h"
#include "receiver/sweep.h"

namespace gr::reedmuller {

/*!
 * \brief Gets the packet of a burst from its samples, once its header is known.
 *
 * It synchronises feed-forward over the whole burst: echoes, timing, frequency, and then
 * phase and gain. A packet_reader decodes the symbols.
 */
class burst_reader
{
public:
    //! \throws std::invalid_argument if the options do not suit the receiver's `code`.
    burst_reader(burst_samples& samples,
                 equaliser& equaliser,
                 const decoder_options& options,
                 const std::optional<code>& code,
                 double symbol_rate,
                 const step_log& log);

    //! \return nothing if it `may_wait` and the burst's slow clock needs more samples.
    std::optional<burst> read(const announced& what, bool may_wait);

private:
    std::optional<std::vector<complex>> synchronise(const announced& what,
                                                    const std::vector<complex>& known,
                                                    bool may_wait,
                                                    burst& result);

    burst_samples& d_samples;
    equaliser& d_equaliser;
    const step_log& d_log;
    sweep_finder d_sweep;
    const double d_symbol_rate;
    packet_reader d_packets;
};

} // namespace gr::reedmuller
