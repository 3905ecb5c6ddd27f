// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_double_mapped.h>
#include <gnuradio/buffer_reader.h>

namespace gr::reedmuller {

/*!
 * \brief Gives a block a large input buffer. Call it from start(), when the buffers are
 * empty and no block has begun its work.
 *
 * A default buffer holds some 60 frames, which decode in less time than it takes to wake
 * a thread.
 *
 * A buffer belongs to the block that writes it. A reader's only other way to enlarge it
 * is a large output multiple, but that would override a limit which the user has set.
 * Here, a buffer stays as it is if it is smaller than GNU Radio's default, if it has
 * other readers, or if it is of a custom kind.
 */
inline void enlarge_input(gr::block& reader)
{
    constexpr unsigned items = 1 << 18; // The decoder takes this many values at once.
    constexpr std::size_t default_bytes = 65536;
    const gr::buffer_sptr old = reader.detail()->input(0)->buffer();
    if (old->bufsize() >= items || old->nreaders() > 1 ||
        old->bufsize() * old->get_sizeof_item() < default_bytes ||
        old->get_mapping_type() != gr::buffer_mapping_type::double_mapped)
        return;

    const gr::block_sptr writer = old->link();
    const gr::buffer_sptr roomy =
        gr::buffer_double_mapped::make_buffer(items,
                                              old->get_sizeof_item(),
                                              old->get_downstream_lcm_nitems(),
                                              old->get_max_reader_output_multiple(),
                                              writer);
    roomy->set_transfer_type(gr::transfer_type::HOST_TO_HOST);
    for (int port = 0; port < writer->detail()->noutputs(); ++port)
        if (writer->detail()->output(port) == old)
            writer->detail()->set_output(port, roomy);
    reader.detail()->set_input(
        0, gr::buffer_add_reader(roomy, 0, reader.detail()->input(0)->link()));
}

} // namespace gr::reedmuller
