// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/payload.h"
#include "receiver/header_reader.h"

#include <variant>

namespace gr::reedmuller {

//! A burst whose header is known, and how its payload is coded.
struct announced {
    header_reader::found header;
    burst_code coding;
    payload layout;
    //! Whether the code may be in systematic form. A header of format 1 does not say, and
    //! the user has given no code.
    bool maybe_systematic;

    std::size_t symbols() const;

    //! The SNR of a coded bit at which the channel's capacity is the packet's rate. No
    //! decoder could find the packet below it.
    double least_snr() const;

    //! The same as an Es/N0.
    double least_esn0() const;
};

/*!
 * \param given the receiver's own code, if it has one.
 * \param any_rate false if the receiver can only read that code.
 * \return the burst's layout, or why this receiver cannot read it.
 */
std::variant<announced, std::string> announce(const header_reader::found& header,
                                              const std::optional<code>& given,
                                              bool any_rate);

} // namespace gr::reedmuller
