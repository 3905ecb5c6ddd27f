// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/decoder_pdu.h>

#include "blocks/metadata.h"
#include "blocks/one_warning.h"
#include "blocks/ports.h"
#include "packets/packet_format.h"
#include "support/require.h"

namespace gr::reedmuller {
namespace {

//! Decodes packets that are sent as whole codewords of one code.
struct padded_packets {
    padded_packets(reedmuller::code code,
                   const decoder_options& options,
                   packet_format format)
        : code(std::move(code)), decoder(options, this->code), format(format)
    {
    }

    packet_format::decoded
    decode(const float* soft, std::size_t size, const noise_level& noise)
    {
        return format.decode(decoder, code, soft, size, noise);
    }

    reedmuller::code code;
    plan_decoder decoder;
    packet_format format;
};

//! Decodes the packets of a packet_code.
struct fitted_packets {
    fitted_packets(const packet_code& code, const decoder_options& options, bool packed)
        : decoder(code, options), packed(packed)
    {
    }

    packet_format::decoded
    decode(const float* soft, std::size_t size, const noise_level& noise)
    {
        const std::size_t length = decoder.code().packet_bits(size);
        require(!packed || length % 8 == 0,
                size,
                " soft values make ",
                length,
                " bits, which are not whole bytes");
        auto [bits, result] = decoder.decode(soft, size, noise);
        return { packed ? to_bytes(bits) : bits, result };
    }

    packet_decoder decoder;
    bool packed;
};

template <class Packets>
class decoder_pdu_impl final : public decoder_pdu
{
public:
    template <class... Arguments>
    explicit decoder_pdu_impl(const Arguments&... arguments)
        : gr::block("decoder_pdu", no_stream(), no_stream()), d_packets(arguments...)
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
        const auto [packet, result] = d_packets.decode(soft, size, noise);
        d_hard_bits.check(*d_logger, [&] { return d_packets.decoder.saw_hard_bits(); });
        message_port_pub(
            d_out_port,
            pmt::cons(with(metadata, result), pmt::init_u8vector(packet.size(), packet)));
    }

    const pmt::pmt_t d_out_port = pmt::mp("out");
    Packets d_packets;
    one_warning d_hard_bits{ hard_bits_warning };
};

} // namespace

decoder_pdu::sptr
decoder_pdu::make(const code& code, const decoder_options& options, bool packed, bool pad)
{
    return gnuradio::make_block_sptr<decoder_pdu_impl<padded_packets>>(
        code, options, packet_format{ packed, pad });
}

decoder_pdu::sptr
decoder_pdu::make(const packet_code& code, const decoder_options& options, bool packed)
{
    return gnuradio::make_block_sptr<decoder_pdu_impl<fitted_packets>>(
        code, options, packed);
}

} // namespace gr::reedmuller
