// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/fec_decoder.h>

#include "blocks/fec_frame.h"
#include "blocks/one_warning.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

//! k / n. gr-fec truncates a length times this, so that must never be a hair too low.
double safe_rate(std::size_t k, std::size_t n)
{
    const double rate = static_cast<double>(k) / n;
    for (std::size_t words = 1; words * k <= packet_format::max_bits; ++words)
        if (words * n * rate < words * k)
            return std::nextafter(rate, 2);
    return rate;
}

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
        return d_frame.resize(message_bits);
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
// rate() * get_input_size() - get_output_size(), of the packet before. Rounding coded
// packets up to whole bytes adds less than a byte to the product, so the length is plain
// if that tail is 0. So the input size is exact only from set_frame_size() to the work.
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
        d_exact = false;
        return d_rate;
    }
    int get_input_size() override
    {
        return d_exact ? d_decoder.code().coded_bits(d_bits)
                       : std::lround(d_bits / d_rate);
    }
    int get_output_size() override { return d_bits; }

    // False makes the async block take the sizes from us, and not from its own product.
    bool set_frame_size(unsigned product) override
    {
        const std::size_t step = d_decoder.code().numerator() == 1 ? 1 : 8;
        d_bits = std::min<std::size_t>(product / step * step, packet_format::max_bits);
        d_exact = true;
        return step == 1 || product == 0;
    }

    void generic_work(fec_input<generic_decoder> in, void* out) override
    {
        d_exact = false;
        const auto found = d_decoder.decode(static_cast<const float*>(in),
                                            d_decoder.code().coded_bits(d_bits));
        std::copy(found.bits.begin(), found.bits.end(), static_cast<uint8_t*>(out));
        d_hard_bits.check(*d_logger, [&] { return d_decoder.saw_hard_bits(); });
    }

private:
    packet_decoder d_decoder;
    const double d_rate;
    std::size_t d_bits;
    bool d_exact = false;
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
