// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/fec_encoder.h>

#include "blocks/fec_frame.h"
#include "blocks/one_warning.h"

namespace gr::reedmuller {
namespace {

// gr-fec's packed async encoder makes its buffer from the MTU times rate(), before it
// sets any frame size, and never checks that a coded packet fits. So until a size is set,
// rate() errs on the high side.

class fec_encoder_impl final : public fec_encoder
{
public:
    fec_encoder_impl(const code& code, int codewords)
        : fec_encoder("reedmuller_encoder"),
          d_code(code),
          d_frame(code, codewords),
          d_rate(safe_rate(code.n(), code.k()))
    {
    }

    double rate() override { return d_rate; }
    // The unpacked async block asks for this before it gives up on a packet for good.
    int get_input_size() override
    {
        warn_of_a_cut_packet();
        return d_frame.message_bits();
    }
    int get_output_size() override { return d_frame.coded_bits(); }
    bool set_frame_size(unsigned message_bits) override
    {
        d_rate = static_cast<double>(d_code.n()) / d_code.k();
        return d_frame.resize(message_bits);
    }

    void generic_work(fec_input<generic_encoder> in, void* out) override
    {
        warn_of_a_cut_packet();
        d_packed.check(*d_logger, [&] {
            return look_packed(static_cast<const uint8_t*>(in), d_frame.message_bits());
        });
        d_code.encode(static_cast<const uint8_t*>(in),
                      d_frame.codewords(),
                      static_cast<uint8_t*>(out));
    }

private:
    // set_frame_size() cannot warn, because a tagged block also gives it the MTU.
    void warn_of_a_cut_packet()
    {
        d_cut.check(*d_logger, [&] { return !d_frame.fits(); });
    }

    const code d_code;
    fec_frame d_frame;
    double d_rate;
    one_warning d_packed{ packed_bytes_warning };
    const std::string d_cut_text =
        concat("a packet is not a multiple of the ",
               d_code.k(),
               " message bits of ",
               d_code.name(),
               ", so it is lost. Use a packet_code, which in GRC is the family Checked "
               "packets, or the Reed-Muller PDU Encoder and PDU Decoder");
    one_warning d_cut{ d_cut_text.c_str() };
};

class fec_packet_encoder final : public fec_encoder
{
public:
    explicit fec_packet_encoder(const packet_code& code)
        : fec_encoder("reedmuller_encoder"), d_code(code), d_bits(stream_frame_bits(code))
    {
    }

    double rate() override
    {
        // Room for rounding up to a whole byte, in any MTU of at least this many bytes.
        constexpr double least_mtu = 256;
        const double margin = d_sized || d_code.numerator() == 1 ? 0 : 1 / least_mtu;
        return static_cast<double>(d_code.denominator()) / d_code.numerator() + margin;
    }
    int get_input_size() override { return d_bits; }
    int get_output_size() override { return d_code.coded_bits(d_bits); }
    bool set_frame_size(unsigned message_bits) override
    {
        d_sized = true;
        d_bits = std::min<std::size_t>(message_bits, packet_format::max_bits);
        return d_bits == message_bits;
    }

    void generic_work(fec_input<generic_encoder> in, void* out) override
    {
        const auto* bits = static_cast<const uint8_t*>(in);
        d_odd.check(*d_logger,
                    [&] { return d_bits % 8 != 0 && d_code.numerator() != 1; });
        d_packed.check(*d_logger, [&] { return look_packed(bits, d_bits); });
        const auto coded = d_code.encode_bits({ bits, bits + d_bits });
        std::copy(coded.begin(), coded.end(), static_cast<uint8_t*>(out));
    }

private:
    const packet_code d_code;
    std::size_t d_bits;
    bool d_sized = false;
    one_warning d_packed{ packed_bytes_warning };
    one_warning d_odd{ "a packet is not whole bytes, so gr-fec's decoder cannot tell its "
                       "length at this rate: use the PDU blocks" };
};

} // namespace

gr::fec::generic_encoder::sptr fec_encoder::make(const code& code, int codewords)
{
    return std::make_shared<fec_encoder_impl>(code, codewords);
}

gr::fec::generic_encoder::sptr fec_encoder::make(const packet_code& code)
{
    return std::make_shared<fec_packet_encoder>(code);
}

} // namespace gr::reedmuller
