// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>
#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/tuning.h>

namespace gr::reedmuller {

/*!
 * \brief Receives the bursts of a burst_tx.
 *
 * Packets that pass their CRC leave as PDUs on the port "out". The port "symbols" has
 * the synchronised symbols of every burst, and "stats" has its metadata alone. The
 * modulations bpsk and qpsk both receive either of the two, and gmsk receives GMSK alone.
 */
class REEDMULLER_API burst_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_rx>;

    static sptr make(const code& code,
                     int samples_per_symbol = 4,
                     const decoder_options& options = {},
                     modulation_type modulation = modulation_type::bpsk);

    //! For any symbol rate and offset. Without a code, it reads what each header names.
    static sptr make(const std::optional<code>& code,
                     const tuning& tuning,
                     const decoder_options& options = {},
                     modulation_type modulation = modulation_type::bpsk);

    /*!
     * \brief Retunes, also while the flowgraph runs.
     * \param offset in Hz, or in symbol rates if the block was given no sample rate.
     * \throws std::invalid_argument if it is more than half the sample rate.
     */
    virtual void set_offset(double offset) = 0;
};

} // namespace gr::reedmuller
