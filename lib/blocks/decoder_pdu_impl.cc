// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/decoder_pdu.h>

#include "blocks/metadata.h"
#include "blocks/ports.h"
#include "codes/require.h"
#include "packets/packet_format.h"

namespace gr::reedmuller {
namespace {

class decoder_pdu_impl final : public decoder_pdu
{
public:
    decoder_pdu_impl(const code& code,
                     const decoder_options& options,
                     packet_format format)
        : gr::block("decoder_pdu", no_stream(), no_stream()),
          d_decoder(code, options),
          d_format(format)
    {
        message_port_register_out(d_out_port);
        add_message_input(*this, d_logger, "in", &decoder_pdu_impl::decode);
    }

private:
    void decode(const pmt::pmt_t& pdu)
    {
        const auto [metadata, vector] = split_pdu(pdu);
        require(pmt::is_f32vector(vector), "soft values must be an f32vector");
        noise_level noise;
        try {
            read_entries(metadata, noise);
        } catch (const std::invalid_argument& error) {
            d_logger->warn("noise level ignored: {}", error.what());
        }

        std::size_t size = 0;
        const float* soft = pmt::f32vector_elements(vector, size);
        const auto [packet, result] = d_format.decode(d_decoder, soft, size, noise);
        message_port_pub(
            d_out_port,
            pmt::cons(with(metadata, result), pmt::init_u8vector(packet.size(), packet)));
    }

    const pmt::pmt_t d_out_port = pmt::mp("out");
    decoder d_decoder;
    const packet_format d_format;
};

} // namespace

decoder_pdu::sptr
decoder_pdu::make(const code& code, const decoder_options& options, bool packed, bool pad)
{
    return gnuradio::make_block_sptr<decoder_pdu_impl>(
        code, options, packet_format{ packed, pad });
}

} // namespace gr::reedmuller
