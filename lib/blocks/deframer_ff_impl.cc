// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/deframer_ff.h>

#include "blocks/framed_block.h"
#include "blocks/one_warning.h"
#include "blocks/ports.h"
#include "framing/deframer.h"

#include <algorithm>
#include <utility>

namespace gr::reedmuller {
namespace {

// A stream of only zeros may be silence or a squelch. With this many ones among the
// zeros, the stream is taken for hard bits.
constexpr std::size_t ones_of_hard_bits = 256;

class deframer_ff_impl final : public deframer_ff
{
public:
    deframer_ff_impl(std::size_t n,
                     const std::string& sync_word,
                     modulation_type modulation,
                     bool scramble)
        : gr::block("deframer_ff", one_stream<float>(), one_stream<float>()),
          d_unused(n, sync_word, modulation, scramble)
    {
        set_relative_rate(n, n + d_unused.sync_bits());
        set_tag_propagation_policy(TPP_DONT);
    }

    bool check_topology(int /* inputs */, int /* outputs */) override
    {
        return ask_for_large_output(*this);
    }

    // GNU Radio empties its buffers between runs, and counts their items from 0 again.
    bool start() override
    {
        d_deframer.emplace(d_unused);
        d_passed = d_sent = 0;
        d_input_tags.clear();
        d_orphans.clear();
        d_output.clear();
        d_output_tags.clear();
        return deframer_ff::start();
    }

    // A finished frame goes out without more input, so the last one is not held back.
    void forecast(int /* noutput_items */, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] = d_output.empty() ? 1 : 0;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_output.empty())
            take(static_cast<const float*>(input_items[0]), ninput_items[0]);

        const std::size_t count =
            std::min<std::size_t>(noutput_items, d_output.size() - d_sent);
        std::copy_n(
            d_output.begin() + d_sent, count, static_cast<float*>(output_items[0]));
        for (; !d_output_tags.empty() && d_output_tags.front().offset < d_sent + count;
             d_output_tags.pop_front()) {
            gr::tag_t& tag = d_output_tags.front();
            tag.offset = nitems_written(0) + (tag.offset - d_sent);
            add_item_tag(0, tag);
        }
        d_sent += count;
        if (d_sent == d_output.size()) {
            d_output.clear();
            d_sent = 0;
        }
        return count;
    }

private:
    void take(const float* values, std::size_t count)
    {
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        d_input_tags.insert(d_input_tags.end(), tags.begin(), tags.end());
        d_hard_bits.check(*d_logger, [&] { return saw_hard_bits(values, count); });
        for (const deframer::frame& frame : d_deframer->push(values, count))
            queue(frame);
        orphan_tags_before(d_deframer->first_open_place());
        consume_each(count);
    }

    void queue(const deframer::frame& frame)
    {
        orphan_tags_before(frame.start - d_deframer->sync_bits());
        // Frames may overlap, so these tags stay until no later frame can hold them.
        auto next = d_input_tags.begin();
        for (; next != d_input_tags.end() && next->offset < frame.start; ++next)
            keep_latest(d_orphans, *next);
        gr::tag_t own;
        own.key = d_correlation_key;
        own.value = pmt::from_double(frame.correlation);
        keep_latest(d_orphans, own);
        own.key = d_offset_key;
        own.value = pmt::from_uint64(frame.start);
        keep_latest(d_orphans, own);

        for (const gr::tag_t& tag : std::exchange(d_orphans, {}))
            d_output_tags.emplace_back(tag).offset = d_output.size();
        d_passed = frame.start + frame.values.size();
        for (; next != d_input_tags.end() && next->offset < d_passed; ++next)
            d_output_tags.emplace_back(*next).offset =
                d_output.size() + (next->offset - frame.start);
        d_output.insert(d_output.end(), frame.values.begin(), frame.values.end());
    }

    void orphan_tags_before(uint64_t offset)
    {
        for (; !d_input_tags.empty() && d_input_tags.front().offset < offset;
             d_input_tags.pop_front())
            if (d_input_tags.front().offset >= d_passed)
                keep_latest(d_orphans, d_input_tags.front());
    }

    //! Hard bits of 0 and 1 never match a sync word, so they never reach a decoder that
    //! could warn of them.
    bool saw_hard_bits(const float* values, std::size_t count)
    {
        if (std::all_of(values, values + count, [](float value) {
                return value == 0 || value == 1;
            }))
            d_ones += std::count(values, values + count, 1.0F);
        else
            d_ones = 0;
        return d_ones >= ones_of_hard_bits;
    }

    const pmt::pmt_t d_correlation_key = pmt::mp("sync_correlation");
    const pmt::pmt_t d_offset_key = pmt::mp("input_offset");
    const deframer d_unused; //!< Each run starts with a copy of it.
    std::optional<deframer> d_deframer;
    uint64_t d_passed = 0; //!< Where the last frame ended in the input.
    std::deque<gr::tag_t> d_input_tags;
    //! The tags of dropped values. They move to the start of the next frame.
    std::vector<gr::tag_t> d_orphans;
    std::vector<float> d_output;
    std::size_t d_sent = 0;              //!< How much of d_output has been sent.
    std::deque<gr::tag_t> d_output_tags; //!< With offsets into d_output.
    std::size_t d_ones = 0;
    one_warning d_hard_bits{ hard_bits_warning };
};

} // namespace

deframer_ff::sptr deframer_ff::make(const code& code,
                                    const std::string& sync_word,
                                    modulation_type modulation,
                                    bool scramble)
{
    return gnuradio::make_block_sptr<deframer_ff_impl>(
        code.n(), sync_word, modulation, scramble);
}

} // namespace gr::reedmuller
