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
    using bytes = std::vector<uint8_t>;

    explicit encoder_pdu_impl(std::function<bytes(const bytes&)> encode)
        : gr::block("encoder_pdu", no_stream(), no_stream()), d_encode(std::move(encode))
    {
        message_port_register_out(d_out_port);
        add_message_input(*this, d_logger, "in", &encoder_pdu_impl::encode);
    }

private:
    void encode(const pmt::pmt_t& pdu)
    {
        const auto [metadata, vector] = split_pdu(pdu);
        const auto words = d_encode(bytes_of(vector));
        message_port_pub(d_out_port,
                         pmt::cons(metadata, pmt::init_u8vector(words.size(), words)));
    }

    const pmt::pmt_t d_out_port = pmt::mp("out");
    const std::function<bytes(const bytes&)> d_encode;
};

} // namespace

encoder_pdu::sptr encoder_pdu::make(const code& code, bool packed, bool pad)
{
    return gnuradio::make_block_sptr<encoder_pdu_impl>([=](const auto& packet) {
        return packet_format{ packed, pad }.encode(code, packet);
    });
}

encoder_pdu::sptr encoder_pdu::make(const packet_code& code, bool packed)
{
    return gnuradio::make_block_sptr<encoder_pdu_impl>([=](const auto& packet) {
        if (packed)
            return code.encode(packet);
        check_bits(packet);
        return code.encode_bits(packet);
    });
}

} // namespace gr::reedmuller
