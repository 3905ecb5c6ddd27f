// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/code_model.h"
#include "codes/packed_bits.h"

namespace gr::reedmuller {

//! RM(r, m): encoding, and the way back from a codeword to its message.
class reed_muller final : public code_model
{
public:
    reed_muller(int r, int m, bool systematic);

    void encode(const uint8_t* message, uint8_t* word) const override;

    //! The k unpacked message bits of a packed codeword.
    void recover(const uint8_t* packed_word, uint8_t* message) const;

private:
    using word_buffer = std::array<uint64_t, packed_size(1 << code::max_m) / 8>;

    //! A byte of the packed word that holds message positions.
    struct message_byte {
        uint16_t index;
        uint16_t first_bit; //!< Of the message.
        uint8_t pattern;    //!< Bit b is a message position if popcount(b) >= pattern.
    };

    void transform(const void* in, word_buffer& word) const;

    std::vector<message_byte> d_message_bytes;
    std::vector<uint64_t> d_message_mask;
};

} // namespace gr::reedmuller
