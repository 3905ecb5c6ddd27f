// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "packets/plan_decoder.h"

namespace gr::reedmuller {

//! Bytes as unpacked bits, highest first.
std::vector<uint8_t> to_bits(const std::vector<uint8_t>& bytes);

//! The inverse of to_bits(). Bits that do not fill a last byte are dropped.
std::vector<uint8_t> to_bytes(const std::vector<uint8_t>& bits);

//! \throws std::invalid_argument unless each bit is 0 or 1.
void check_bits(const std::vector<uint8_t>& bits);

//! How the PDU blocks spread a packet over codewords of one code.
struct packet_format {
    static constexpr std::size_t max_bits = std::size_t{ 8 } * 65535;
    static constexpr std::size_t max_coded_bits = std::size_t{ 1 } << 24;

    bool packed; //!< The packet is bytes, not bits.
    bool pad;    //!< A 1, then zeros, fill the last codeword.

    struct decoded {
        std::vector<uint8_t> packet;
        frame_result result;
    };

    //! \throws std::invalid_argument if the packet does not fit the format.
    std::vector<uint8_t> encode(const code& code,
                                const std::vector<uint8_t>& packet) const;

    //! Damaged padding clears `ok`. \throws std::invalid_argument for a wrong size.
    decoded decode(plan_decoder& decoder,
                   const code& code,
                   const float* soft,
                   std::size_t size,
                   const noise_level& noise) const;
};

} // namespace gr::reedmuller
