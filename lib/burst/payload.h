// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/format.h"
#include "packets/word_plan.h"

#include <variant>

namespace gr::reedmuller {

//! A code gives burst format 1, a packet_code format 2, and a checked one format 3.
using burst_code = std::variant<code, packet_code>;

std::string name_of(const burst_code& coding);

//! All of a header but the modulation and the length.
frame_format::header header_for(const burst_code& coding);

//! What a header names. Nothing if it is unknown, or no more than a family of codes.
std::optional<burst_code> named_by(const frame_format::header& fields);

//! What a header says of its code, for a message.
std::string describe_code(const frame_format::header& fields);

//! How often the prefix is sent.
std::size_t prefixes_of(const frame_format::header& fields);

std::size_t longest_packet(const burst_code& coding);

//! Turns a packet of one length into the codewords of a burst, and decoded messages back
//! into the packet. It adds and checks the CRC-32, and the parity word of format 2.
class payload
{
public:
    //! The most words that parse() blames in turn for a failed parity.
    static constexpr std::size_t suspects = 3;

    payload(const burst_code& coding, std::size_t packet_bytes);

    const word_plan& plan() const { return d_plan; }

    //! Those of the packet and its CRC, without a parity word.
    std::size_t words() const { return d_starts.size() - 1; }

    std::vector<uint8_t> encode(const std::vector<uint8_t>& packet) const;

    /*!
     * \brief The packet, if its CRC passes. Any parity word is taken off `found`.
     *
     * In format 2, that word can mend one wrong word here.
     */
    std::optional<std::vector<uint8_t>> parse(plan_decoder::decoded& found) const;

private:
    std::optional<std::vector<uint8_t>>
    if_crc_passes(const std::vector<uint8_t>& bits) const;
    std::vector<uint8_t> parity_of(const std::vector<uint8_t>& bits) const;

    std::size_t d_packet_bytes;
    word_plan d_plan;
    bool d_adds_parity = false; //!< In format 2. In format 3 the plan has its own.
    //! Where each word's message starts, and where the last ends.
    std::vector<std::size_t> d_starts;
};

} // namespace gr::reedmuller
