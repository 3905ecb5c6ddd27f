// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/fec_decoder.h>

#include "blocks/fec_frame.h"

namespace gr::reedmuller {
namespace {

class fec_decoder_impl final : public fec_decoder
{
public:
    fec_decoder_impl(const code& code, const decoder_options& options, int codewords)
        : fec_decoder("reedmuller_decoder"),
          d_decoder(code, options),
          d_frame(code, codewords)
    {
    }

    double rate() override
    {
        return static_cast<double>(d_frame.message_bits()) / d_frame.coded_bits();
    }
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
    }

private:
    reedmuller::decoder d_decoder;
    fec_frame d_frame;
};

} // namespace

gr::fec::generic_decoder::sptr
fec_decoder::make(const code& code, const decoder_options& options, int codewords)
{
    return std::make_shared<fec_decoder_impl>(code, options, codewords);
}

} // namespace gr::reedmuller
