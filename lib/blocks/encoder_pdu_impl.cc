// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/encoder_pdu.h>

#include "blocks/metadata.h"
#include "blocks/ports.h"
#include "packets/packet_format.h"

namespace gr::reedmuller {
namespace {

class encoder_pdu_impl final : public encoder_pdu
{
public:
    encoder_pdu_impl(code code, packet_format format)
        : gr::block("encoder_pdu", no_stream(), no_stream()),
          d_code(std::move(code)),
          d_format(format)
    {
        message_port_register_out(d_out_port);
        add_message_input(*this, d_logger, "in", &encoder_pdu_impl::encode);
    }

private:
    void encode(const pmt::pmt_t& pdu)
    {
        const auto [metadata, vector] = split_pdu(pdu);
        const auto words = d_format.encode(d_code, bytes_of(vector));
        message_port_pub(d_out_port,
                         pmt::cons(metadata, pmt::init_u8vector(words.size(), words)));
    }

    const pmt::pmt_t d_out_port = pmt::mp("out");
    const code d_code;
    const packet_format d_format;
};

} // namespace

encoder_pdu::sptr encoder_pdu::make(const code& code, bool packed, bool pad)
{
    return gnuradio::make_block_sptr<encoder_pdu_impl>(code,
                                                       packet_format{ packed, pad });
}

} // namespace gr::reedmuller
