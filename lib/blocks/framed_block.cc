// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/framed_block.h"

#include <algorithm>

namespace gr::reedmuller {

void keep_latest(std::vector<gr::tag_t>& tags, const gr::tag_t& tag)
{
    const auto same_key = [&](const gr::tag_t& other) { return other.key == tag.key; };
    tags.erase(std::remove_if(tags.begin(), tags.end(), same_key), tags.end());
    tags.push_back(tag);
}

framed_block::framed_block(std::size_t in_size,
                           std::size_t out_size,
                           const std::string& frame_tag)
    : d_in_size(in_size),
      d_out_size(out_size),
      d_frame_tag(frame_tag.empty() ? nullptr : pmt::mp(frame_tag))
{
    set_relative_rate(out_size, in_size);
    set_output_multiple(out_size);
    // Only with a fixed rate does the scheduler offer room for a whole frame when
    // max_noutput_items is smaller than a frame.
    set_fixed_rate(true);
    set_tag_propagation_policy(TPP_DONT);
}

bool framed_block::start()
{
    d_orphans.clear();
    return gr::block::start();
}

void framed_block::forecast(int /* noutput_items */, gr_vector_int& ninput_items_required)
{
    ninput_items_required[0] = d_in_size;
}

int framed_block::fixed_rate_ninput_to_noutput(int ninput)
{
    return ninput / d_in_size * d_out_size;
}

int framed_block::fixed_rate_noutput_to_ninput(int noutput)
{
    return (noutput * d_in_size + d_out_size - 1) / d_out_size;
}

void framed_block::read_tags(std::size_t items)
{
    get_tags_in_window(d_tags, 0, 0, items);
    const uint64_t first = nitems_read(0);
    for (gr::tag_t& tag : d_tags)
        tag.offset -= first;
}

//! The offset of the first frame tag that is inside a frame, or else `items`.
std::size_t framed_block::next_misaligned_start(std::size_t items) const
{
    for (const gr::tag_t& tag : d_tags)
        if (tag.key == d_frame_tag && tag.offset % d_in_size != 0)
            return tag.offset;
    return items;
}

int framed_block::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    const std::size_t available =
        std::min(ninput_items[0] / d_in_size, noutput_items / d_out_size) * d_in_size;
    read_tags(available);
    const std::size_t usable = next_misaligned_start(available);
    const std::size_t frames = usable / d_in_size;
    const std::size_t consumed = frames > 0 ? frames * d_in_size : usable;

    const auto later = [&](const gr::tag_t& tag) { return tag.offset >= consumed; };
    d_tags.erase(std::find_if(d_tags.begin(), d_tags.end(), later), d_tags.end());
    if (frames == 0) {
        for (gr::tag_t& tag : d_tags) {
            tag.offset = 0;
            if (tag.key != d_frame_tag)
                keep_latest(d_orphans, tag);
        }
    } else {
        d_tags.insert(d_tags.begin(), d_orphans.begin(), d_orphans.end());
        d_orphans.clear();
        process(input_items[0], frames, d_tags, output_items[0]);
        // Offsets are rounded up if the block makes more items, and down if it makes
        // fewer. So after an encoder and a decoder, a tag is back on its original item.
        const std::size_t round_up = d_out_size > d_in_size ? d_in_size - 1 : 0;
        for (gr::tag_t& tag : d_tags) {
            tag.offset =
                nitems_written(0) + (tag.offset * d_out_size + round_up) / d_in_size;
            add_item_tag(0, tag);
        }
    }
    consume_each(consumed);
    return frames * d_out_size;
}

} // namespace gr::reedmuller
