// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>

#include <functional>

namespace gr::reedmuller {

/*!
 * \brief A message handler that logs a bad message and carries on.
 *
 * An exception that left the handler would end the block's thread.
 */
inline auto logging_handler(gr::logger_ptr logger,
                            std::function<void(const pmt::pmt_t&)> handle)
{
    return [logger = std::move(logger),
            handle = std::move(handle)](const pmt::pmt_t& message) {
        try {
            handle(message);
        } catch (const std::exception& error) {
            logger->warn("message ignored: {}", error.what());
        }
    };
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
