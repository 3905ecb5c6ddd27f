// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/tree_code.h"

namespace gr::reedmuller {

//! RM(r, m): encoding, and the way back from a codeword to its message.
class reed_muller final : public tree_code
{
public:
    reed_muller(int r, int m, bool systematic);

    void encode(const uint8_t* message, uint8_t* word) const override;
    void recover(const uint8_t* packed_word, uint8_t* message) const override;

private:
    reed_muller(int r, const mother_code& mother, bool systematic);

    //! A byte of the packed word that holds message positions.
    struct message_byte {
        uint16_t index;
        uint16_t first_bit; //!< Of the message.
        uint8_t pattern;    //!< Bit b is a message position if popcount(b) >= pattern.
    };

    std::vector<message_byte> d_message_bytes;
};

} // namespace gr::reedmuller
