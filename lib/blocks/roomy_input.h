// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_double_mapped.h>
#include <gnuradio/buffer_reader.h>

#include <utility>

namespace gr::reedmuller {

/*!
 * \brief Gives a block a large buffer for its input of floats.
 *
 * A default buffer holds some 60 frames, which decode in less time than it takes to wake
 * a thread.
 *
 * A buffer belongs to the block that writes it. A reader's only other way to enlarge it
 * is a large output multiple, but that would override a limit which the user has set.
 * Here, a buffer stays as it is if it is smaller than GNU Radio's default, if it has
 * other readers, or if it is of a custom kind.
 */
class roomy_input
{
public:
    //! Call it from check_topology(). GNU Radio maps a buffer at an address that it has
    //! just freed, so that must not happen in start(), while new threads map their
    //! stacks.
    void allocate()
    {
        d_spare = gr::buffer_double_mapped::make_buffer(items, sizeof(float), 1, 1);
    }

    //! Call it from start(), when the buffers are empty and no block has begun its work.
    void install(gr::block& reader)
    {
        const gr::buffer_sptr old = reader.detail()->input(0)->buffer();
        if (old->bufsize() >= items || old->bufsize() < default_items ||
            old->nreaders() > 1 ||
            old->get_mapping_type() != gr::buffer_mapping_type::double_mapped)
            return;

        // The old buffer is kept, because the writer's own start() may be looking at it.
        const gr::buffer_sptr roomy = std::exchange(d_spare, old);
        const gr::block_sptr writer = old->link();
        linkable::set_writer(*roomy, writer);
        roomy->set_transfer_type(gr::transfer_type::HOST_TO_HOST);
        for (int port = 0; port < writer->detail()->noutputs(); ++port)
            if (writer->detail()->output(port) == old)
                writer->detail()->set_output(port, roomy);
        reader.detail()->set_input(
            0, gr::buffer_add_reader(roomy, 0, reader.detail()->input(0)->link()));
    }

private:
    static constexpr unsigned items = 1 << 18; // The decoder takes this many at once.
    static constexpr unsigned default_items = 16384;

    //! The writer is not known yet in check_topology(), and only a subclass may set it.
    struct linkable : gr::buffer {
        static void set_writer(gr::buffer& buffer, const gr::block_sptr& writer)
        {
            buffer.*& linkable::d_link = writer;
        }
    };

    gr::buffer_sptr d_spare;
};

} // namespace gr::reedmuller
