// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/format.h"
#include "packets/plan_decoder.h"

#include <variant>

namespace gr::reedmuller {

//! A `code` gives burst format 1, a packet_code gives format 2, and a checked packet_code
//! gives format 3.
using burst_code = std::variant<code, packet_code>;

std::string name_of(const burst_code& coding);

//! The header for a code, with the modulation and the length still to be filled in.
frame_format::header header_for(const burst_code& coding);

//! The code that a header names. The result is empty if the code is unknown, or if the
//! header names only a family of codes.
std::optional<burst_code> named_by(const frame_format::header& fields);

//! Describes the code of a header, for a log line or an error message.
std::string describe_code(const frame_format::header& fields);

//! How often the prefix is sent.
std::size_t prefixes_of(const frame_format::header& fields);

//! The symbols of a whole burst, from its header and the coded bits of its payload.
std::vector<frame_format::complex> symbols_of_burst(const frame_format::header& fields,
                                                    const std::vector<uint8_t>& coded);

std::size_t longest_packet(const burst_code& coding);

//! Turns a packet of one length into the codewords of a burst, and decoded messages back
//! into the packet. It adds and checks the CRC-32, and the parity word of format 2.
class payload
{
public:
    //! How many words parse() tries to correct, one at a time, if the CRC fails.
    static constexpr std::size_t suspects = 3;

    payload(const burst_code& coding, std::size_t packet_bytes);

    const word_plan& plan() const { return d_plan; }

    //! The number of words that hold the packet and its CRC, without any parity word.
    std::size_t words() const { return d_plan.words() - d_plan.has_parity(); }

    std::vector<uint8_t> encode(const std::vector<uint8_t>& packet) const;

    /*!
     * \brief The packet, if its CRC passes. Any parity word is taken off `found`.
     *
     * In format 2, parse() uses the parity word to correct one wrong word.
     */
    std::optional<std::vector<uint8_t>> parse(plan_decoder::decoded& found) const;

private:
    std::optional<std::vector<uint8_t>>
    if_crc_passes(const std::vector<uint8_t>& bits) const;

    std::size_t d_packet_bytes;
    word_plan d_plan;
    //! Only format 2 adds the parity word here. In format 3, the plan includes its own.
    bool d_adds_parity;
};

} // namespace gr::reedmuller
