// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/encoder_bb.h>

#include "blocks/framed_block.h"
#include "blocks/one_warning.h"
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
        const auto* bits = static_cast<const uint8_t*>(in);
        d_packed.check(*d_logger, [&] { return look_packed(bits, frames * d_code.k()); });
        d_code.encode(bits, frames, static_cast<uint8_t*>(out));
    }

    const code d_code;
    one_warning d_packed{ packed_bytes_warning };
};

} // namespace

encoder_bb::sptr encoder_bb::make(const code& code)
{
    return gnuradio::make_block_sptr<encoder_bb_impl>(code);
}

} // namespace gr::reedmuller
