// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>

namespace gr::reedmuller {

/*!
 * \brief Decodes each PDU of soft values on the port "in" into a packet on "out".
 *
 * It reads noise_variance, amplitude and uncertainty_db from the metadata, and adds ok,
 * metric, permutations, operations and margin.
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
};

} // namespace gr::reedmuller
