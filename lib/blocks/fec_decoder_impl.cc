// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/fec_decoder.h>

#include "blocks/fec_frame.h"
#include "blocks/one_warning.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// gr-fec's async decoder copies each packet into a buffer of the size of its MTU. It
// checks that the packet fits only if set_frame_size() returns true, or else that the
// packet is a multiple of get_input_size(). So false is safe only for a packet that is no
// such multiple.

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
        // Past max_bits, safe_rate() does not promise that whole codewords show as such.
        // Below k, the MTU may have no room for the one codeword that resize() would
        // keep.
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

// gr-fec does not say how long a coded packet is. It passes that length times rate(),
// rounded one way or another, less what it takes for the tail of a convolutional code:
// rate() * get_input_size() - get_output_size(). These three always agree here, so the
// tail is 0. Coded packets are rounded up to whole bytes, which leaves an excess of less
// than a byte in the product. The async block then multiplies by rate() again to size its
// output, so until that packet is decoded, rate() leaves the excess out.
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
        // All that is sure of the input buffer is that it has room for the product,
        // rounded up to bytes. A valid packet can be longer by less than one message
        // bit's values, at rates such as 8/9. Those values count as erased.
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
