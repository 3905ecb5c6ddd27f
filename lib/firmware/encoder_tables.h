// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/packet_code.h>

namespace gr::reedmuller {

/*!
 * \brief All that the C template of reedmuller-export needs for one code and one size.
 *
 * Interleaving, scrambling and precoding are all affine. So the output is `blank` with
 * some bits inverted for each 1 of the codeword. It is exported for that program alone.
 */
struct REEDMULLER_API encoder_tables {
    //! For the packed, scrambled frame of framer_bb.
    //! \throws std::invalid_argument for a standard code, which has no mother code.
    explicit encoder_tables(const code& code);

    //! For burst_modulator::chip_bytes().
    //! \throws std::invalid_argument unless the packet is one checked codeword.
    encoder_tables(const packet_code& scheme, std::size_t packet_bytes);

    std::size_t message_bits;
    std::size_t check_bits;
    std::size_t coded_bits;
    bool systematic;
    //! The position in the mother's word of each message bit, and then of each check bit.
    std::vector<uint16_t> message_places;
    std::vector<uint16_t> check_keys; //!< One for each message bit, if there is a check.
    std::vector<uint8_t> kept_rows;   //!< Packed, highest bit first.
    //! The position of each coded bit. Any further coded bits start again at the first.
    std::vector<uint16_t> sent_places;

    std::size_t first_slot; //!< The bit of the output that holds the first slot.
    std::size_t slots;
    std::size_t stride = 1;     //!< Of the interleaver.
    std::vector<uint8_t> blank; //!< The output for a codeword of zeros.

private:
    void describe_word(const code& code);
};

} // namespace gr::reedmuller
