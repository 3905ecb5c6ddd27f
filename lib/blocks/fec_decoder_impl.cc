// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/fec_decoder.h>

#include "blocks/fec_frame.h"
#include "blocks/one_warning.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// gr-fec's async decoder copies each packet into a buffer of the size of its MTU. If
// set_frame_size() returns true, gr-fec checks that the packet fits the buffer. If it
// returns false, gr-fec checks only that the packet is a multiple of get_input_size(). So
// it is safe to return false only for a packet that is not such a multiple.

class fec_decoder_impl final : public fec_decoder
{
public:
    fec_decoder_impl(const code& code, const decoder_options& options, int codewords)
        : fec_decoder("reedmuller_decoder"),
          d_decoder(code, options),
          d_frame(code, codewords),
          d_rate(safe_rate(code.k(), code.n()))
    {
    }

    double rate() override { return d_rate; }
    int get_input_size() override { return d_frame.coded_bits(); }
    int get_output_size() override { return d_frame.message_bits(); }
    bool set_frame_size(unsigned message_bits) override
    {
        // Above max_bits, safe_rate() does not promise that a packet of whole codewords
        // gives a size of whole messages. Below k, the MTU may have no room for the one
        // codeword that resize() would keep.
        if (message_bits >= d_decoder.code().k() &&
            message_bits <= packet_format::max_bits)
            return d_frame.resize(message_bits);
        d_frame.resize_within(message_bits);
        return true;
    }

    void generic_work(fec_input<generic_decoder> in, void* out) override
    {
        d_decoder.decode(static_cast<const float*>(in),
                         d_frame.codewords(),
                         static_cast<uint8_t*>(out));
        d_hard_bits.check(*d_logger, [&] { return d_decoder.saw_hard_bits(); });
    }

private:
    reedmuller::decoder d_decoder;
    fec_frame d_frame;
    const double d_rate;
    one_warning d_hard_bits{ hard_bits_warning };
};

// gr-fec does not say how long a coded packet is. It gives set_frame_size() the product
// of that length and rate(), rounded up or down. From the product it subtracts what it
// takes for the tail of a convolutional code, which is rate() * get_input_size() -
// get_output_size(). These three functions always agree here, so the tail is 0.
// Coded packets are rounded up to whole bytes, so the product exceeds the packet's bits
// by less than a byte. The async block then multiplies by rate() again to size its
// output. So until that packet is decoded, rate() is lowered to leave the excess out.
class fec_packet_decoder final : public fec_decoder
{
public:
    fec_packet_decoder(const packet_code& code, const decoder_options& options)
        : fec_decoder("reedmuller_decoder"),
          d_decoder(code, options),
          d_rate(safe_rate(code.numerator(), code.denominator())),
          d_bits(stream_frame_bits(code))
    {
    }

    double rate() override
    {
        constexpr double against_truncation = 1 + 1e-14;
        return d_excess == 0 ? d_rate
                             : d_rate * d_bits / (d_bits + d_excess) * against_truncation;
    }
    int get_input_size() override { return std::lround((d_bits + d_excess) / d_rate); }
    int get_output_size() override { return d_bits; }

    bool set_frame_size(unsigned product) override
    {
        d_excess = d_decoder.code().numerator() == 1 ? 0 : product % 8;
        d_bits = std::min<std::size_t>(product - d_excess, packet_format::max_bits);
        return true;
    }

    void generic_work(fec_input<generic_decoder> in, void* out) override
    {
        // The input buffer is only known to have room for the coded bits of the product,
        // rounded up to bytes. At rates such as 8/9, a valid packet can be longer than
        // that, by less than the soft values of one message bit. Those last values count
        // as erased.
        const packet_code& code = d_decoder.code();
        const std::size_t room =
            (d_bits + d_excess + 7) / 8 * 8 * code.denominator() / code.numerator();
        const std::size_t size = code.coded_bits(d_bits);
        const auto* soft = static_cast<const float*>(in);
        d_soft.assign(soft, soft + std::min(size, room));
        d_soft.resize(size);
        d_excess = 0;

        const auto found = d_decoder.decode(d_soft.data(), size);
        std::copy(found.bits.begin(), found.bits.end(), static_cast<uint8_t*>(out));
        d_hard_bits.check(*d_logger, [&] { return d_decoder.saw_hard_bits(); });
    }

private:
    packet_decoder d_decoder;
    const double d_rate;
    std::size_t d_bits;
    std::size_t d_excess = 0;
    std::vector<float> d_soft;
    one_warning d_hard_bits{ hard_bits_warning };
};

} // namespace

gr::fec::generic_decoder::sptr
fec_decoder::make(const code& code, const decoder_options& options, int codewords)
{
    return std::make_shared<fec_decoder_impl>(code, options, codewords);
}

gr::fec::generic_decoder::sptr fec_decoder::make(const packet_code& code,
                                                 const decoder_options& options)
{
    return std::make_shared<fec_packet_decoder>(code, options);
}

} // namespace gr::reedmuller
