// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>
#include <gnuradio/reedmuller/packet_code.h>

namespace gr::reedmuller {

/*!
 * \brief Decodes each PDU of soft values on the port "in" into a packet on "out".
 *
 * It reads noise_variance, amplitude and uncertainty_db from the metadata, and adds ok,
 * error_probability, metric, permutations, operations and margin, for the whole packet.
 */
class REEDMULLER_API decoder_pdu : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder_pdu>;

    //! `packed` and `pad` are as for encoder_pdu.
    static sptr make(const code& code,
                     const decoder_options& options = {},
                     bool packed = true,
                     bool pad = true);

    static sptr make(const packet_code& code,
                     const decoder_options& options = {},
                     bool packed = true);
};

} // namespace gr::reedmuller
