// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/payload.h"
#include "receiver/burst_samples.h"
#include "receiver/step_log.h"
#include "receiver/sweep.h"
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
 * \brief Gets the packet of a burst from its samples, once its header is known.
 *
 * It synchronises feed-forward over the whole burst: echoes, timing, frequency, and then
 * phase and gain. If the CRC fails, it decodes again with other channel estimates.
 */
class burst_reader
{
public:
    //! \throws std::invalid_argument if the options do not suit the receiver's `code`.
    burst_reader(burst_samples& samples,
                 equaliser& equaliser,
                 const decoder_options& options,
                 const std::optional<code>& code,
                 const step_log& log);

    //! \return nothing if it `may_wait` and the burst's slow clock needs more samples.
    std::optional<burst> read(const announced& what, bool may_wait);

private:
    std::optional<std::vector<complex>> synchronise(const announced& what,
                                                    const std::vector<complex>& known,
                                                    bool may_wait,
                                                    burst& result);
    void decode_whole(const announced& what, const tracker& channel, burst& result);
    void decode_by_word(const announced& what, const tracker& channel, burst& result);
    bool
    accept(const announced& what, plan_decoder::decoded decoded, burst& result) const;

    burst_samples& d_samples;
    equaliser& d_equaliser;
    const step_log& d_log;
    sweep_finder d_sweep;
    plan_decoder d_decoder;
    plan_decoder d_quick; //!< Makes the few passes of the first stage in format 3.
    //! Makes the last try. It is empty if the user has said how hard to try.
    std::optional<plan_decoder> d_thorough;
    work_budget d_budget; //!< Limits the retries in format 3.
    std::size_t d_bursts = 0;
    //! Once d_bursts has reached this count, format 2 may have a last try again.
    std::size_t d_next_last_try = 0;
    bool d_swapped = false; //!< Whether I and Q were swapped in the last QPSK packet.
};

} // namespace gr::reedmuller
