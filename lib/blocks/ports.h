// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>

namespace gr::reedmuller {

/*!
 * \brief Adds a message input that logs a bad message and carries on.
 *
 * An exception that left the handler would end the block's thread.
 */
template <class Block>
void add_message_input(Block& block,
                       gr::logger_ptr logger,
                       const char* port,
                       void (Block::*handle)(const pmt::pmt_t&))
{
    block.message_port_register_in(pmt::mp(port));
    block.set_msg_handler(
        pmt::mp(port),
        [&block, logger = std::move(logger), handle](const pmt::pmt_t& message) {
            try {
                (block.*handle)(message);
            } catch (const std::exception& error) {
                logger->warn("message ignored: {}", error.what());
            }
        });
}

//! Whether it is worth making messages for a port.
inline bool has_listeners(gr::basic_block& block, const pmt::pmt_t& port)
{
    return !pmt::is_null(block.message_subscribers(port));
}

inline gr::io_signature::sptr no_stream() { return gr::io_signature::make(0, 0, 0); }

template <class Item>
gr::io_signature::sptr one_stream()
{
    return gr::io_signature::make(1, 1, sizeof(Item));
}

//! Asks for an output buffer of as many soft values as the decoder takes at once. A
//! default buffer holds some 60 frames, which decode in less time than it takes to wake a
//! thread. Call it from check_topology(). GNU Radio keeps the last run's size as a
//! maximum, and ignores the minimum while there is one.
inline bool ask_for_large_output(gr::block& block)
{
    constexpr long items = 1 << 18;
    if (block.min_output_buffer(0) <= 0)
        block.set_min_output_buffer(0, items);
    if (block.min_output_buffer(0) == items && block.max_output_buffer(0) >= items)
        block.set_max_output_buffer(0, -1);
    return true;
}

} // namespace gr::reedmuller
