// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/packet_code.h>

namespace gr::reedmuller {

//! Encodes each PDU on the port "in" into whole codewords, as unpacked bits on "out".
class REEDMULLER_API encoder_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_pdu>;

    /*!
     * \param packed whether packets are bytes, highest bit first, or unpacked bits.
     * \param pad append a 1, then zeros up to a multiple of k. Without it, a packet must
     * be whole messages.
     */
    static sptr make(const code& code, bool packed = true, bool pad = true);

    //! A packet_code needs no padding.
    static sptr make(const packet_code& code, bool packed = true);
};

} // namespace gr::reedmuller
