// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>

namespace gr::reedmuller {

//! Adds a tag, and removes any older tag with the same key. So the tags of an endless run
//! of dropped items do not fill the memory.
void keep_latest(std::vector<gr::tag_t>& tags, const gr::tag_t& tag);

//! A stream block that turns whole frames of one size into frames of another.
class framed_block : virtual public gr::block
{
public:
    bool start() override;

    //! Asks for only one frame, so that no frame is held back to wait for more input.
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;

    int fixed_rate_ninput_to_noutput(int ninput) override;
    int fixed_rate_noutput_to_ninput(int noutput) override;

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    //! \param frame_tag the key of the tags that mark the start of a frame, or "" for
    //! none.
    framed_block(std::size_t in_size, std::size_t out_size, const std::string& frame_tag);

    //! `tags` are those of the frames, in order, with offsets counted from `in`.
    virtual void process(const void* in,
                         std::size_t frames,
                         const std::vector<gr::tag_t>& tags,
                         void* out) = 0;

private:
    void read_tags(std::size_t items);
    std::size_t next_misaligned_start(std::size_t items) const;

    const std::size_t d_in_size;
    const std::size_t d_out_size;
    const pmt::pmt_t d_frame_tag;
    std::vector<gr::tag_t> d_tags;
    //! The tags of dropped items. They move to the start of the next frame.
    std::vector<gr::tag_t> d_orphans;
};

} // namespace gr::reedmuller
