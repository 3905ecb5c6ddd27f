// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/packet_code.h>
#include <gnuradio/sync_block.h>

namespace gr::reedmuller {

/*!
 * \brief Sends each PDU of bytes on the port "in" as a burst of complex baseband.
 *
 * A burst carries the tags tx_sob, packet_len and tx_eob.
 */
class REEDMULLER_API burst_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<burst_tx>;

    /*!
     * \param continuous send silence between bursts, and not nothing. A radio needs
     * that, since its driver keeps the end of a burst until a buffer is full.
     */
    static sptr make(const code& code,
                     int samples_per_symbol = 4,
                     modulation_type modulation = modulation_type::bpsk,
                     bool continuous = false);

    //! For burst formats 2 and 3.
    static sptr make(const packet_code& code,
                     int samples_per_symbol = 4,
                     modulation_type modulation = modulation_type::bpsk,
                     bool continuous = false);

    /*!
     * \brief Changes the code from the next packet on, also while the flowgraph runs.
     *
     * A waiting packet that is too long for the new code keeps the code that it had.
     */
    virtual void set_code(const code& code) = 0;
    virtual void set_code(const packet_code& code) = 0;
};

} // namespace gr::reedmuller
