// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/encoder_bb.h>

#include "blocks/framed_block.h"
#include "blocks/ports.h"

namespace gr::reedmuller {
namespace {

class encoder_bb_impl final : public encoder_bb, public framed_block
{
public:
    explicit encoder_bb_impl(const code& code)
        : gr::block("encoder_bb", one_stream<uint8_t>(), one_stream<uint8_t>()),
          framed_block(code.k(), code.n(), ""),
          d_code(code)
    {
    }

private:
    void process(const void* in,
                 std::size_t frames,
                 const std::vector<gr::tag_t>& /* tags */,
                 void* out) override
    {
        d_code.encode(
            static_cast<const uint8_t*>(in), frames, static_cast<uint8_t*>(out));
    }

    const code d_code;
};

} // namespace

encoder_bb::sptr encoder_bb::make(const code& code)
{
    return gnuradio::make_block_sptr<encoder_bb_impl>(code);
}

} // namespace gr::reedmuller
