// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/framer_bb.h>

#include "blocks/framed_block.h"
#include "blocks/one_warning.h"
#include "blocks/ports.h"
#include "framing/sync_word.h"
#include "packets/packet_format.h"
#include "packets/scrambler.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

class framer_bb_impl final : public framer_bb, public framed_block
{
public:
    framer_bb_impl(std::size_t n,
                   const std::vector<uint8_t>& sync_word,
                   bool packed,
                   bool scramble)
        : gr::block("framer_bb", one_stream<uint8_t>(), one_stream<uint8_t>()),
          framed_block(
              n, packed ? (sync_word.size() + n + 7) / 8 : sync_word.size() + n, ""),
          d_n(n),
          d_sync_bits(sync_word.size()),
          d_packed(packed),
          d_mask(frame_mask(n, scramble)),
          d_frame(sync_word)
    {
        d_frame.resize(output_multiple() * (packed ? 8 : 1));
    }

private:
    void process(const void* in,
                 std::size_t frames,
                 const std::vector<gr::tag_t>& /* tags */,
                 void* out) override
    {
        const auto* bits = static_cast<const uint8_t*>(in);
        auto* next = static_cast<uint8_t*>(out);
        d_packed_input.check(*d_logger, [&] { return look_packed(bits, frames * d_n); });
        for (std::size_t i = 0; i < frames; ++i, bits += d_n) {
            std::transform(bits,
                           bits + d_n,
                           d_mask.begin(),
                           &d_frame[d_sync_bits],
                           [](uint8_t bit, uint8_t mask) { return (bit & 1) ^ mask; });
            const std::vector<uint8_t> items = d_packed ? to_bytes(d_frame) : d_frame;
            next = std::copy(items.begin(), items.end(), next);
        }
    }

    const std::size_t d_n;
    const std::size_t d_sync_bits;
    const bool d_packed;
    const std::vector<uint8_t> d_mask;
    std::vector<uint8_t> d_frame; //!< The sync word, a codeword and any padding.
    one_warning d_packed_input{ packed_bytes_warning };
};

} // namespace

framer_bb::sptr framer_bb::make(const code& code,
                                const std::string& sync_word,
                                bool packed,
                                bool scramble)
{
    return gnuradio::make_block_sptr<framer_bb_impl>(
        code.n(), parse_sync_word(sync_word), packed, scramble);
}

} // namespace gr::reedmuller
