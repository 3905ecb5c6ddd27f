// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/fec_encoder.h>

#include "blocks/fec_frame.h"

namespace gr::reedmuller {
namespace {

class fec_encoder_impl final : public fec_encoder
{
public:
    fec_encoder_impl(const code& code, int codewords)
        : fec_encoder("reedmuller_encoder"), d_code(code), d_frame(code, codewords)
    {
    }

    double rate() override { return static_cast<double>(d_code.n()) / d_code.k(); }
    int get_input_size() override { return d_frame.message_bits(); }
    int get_output_size() override { return d_frame.coded_bits(); }
    bool set_frame_size(unsigned message_bits) override
    {
        return d_frame.resize(message_bits);
    }

    void generic_work(fec_input<generic_encoder> in, void* out) override
    {
        d_code.encode(static_cast<const uint8_t*>(in),
                      d_frame.codewords(),
                      static_cast<uint8_t*>(out));
    }

private:
    const code d_code;
    fec_frame d_frame;
};

} // namespace

gr::fec::generic_encoder::sptr fec_encoder::make(const code& code, int codewords)
{
    return std::make_shared<fec_encoder_impl>(code, codewords);
}

} // namespace gr::reedmuller
