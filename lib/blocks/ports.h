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

} // namespace gr::reedmuller
