// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/packet_code.h>

#include <deque>

namespace gr::reedmuller {

//! Says which codewords a packet is made of (code block segmentation), and encodes them.
//! Neighbouring words of the same code form a run.
class word_plan
{
public:
    struct run {
        reedmuller::code code;
        std::size_t words;
    };

    word_plan(const code& code, std::size_t words) { add(code, words); }

    //! The split of a packet_code, which docs/formats.md fixes.
    word_plan(const packet_code& scheme, std::size_t packet_bits);

    //! Adds a word of the first word's code, whose message is the XOR of the others.
    void add_parity_word();

    const std::vector<run>& runs() const { return d_runs; }
    std::size_t words() const { return d_starts.size() - 1; }
    //! Whether the last word's message is the XOR of the others.
    bool has_parity() const { return d_has_parity; }
    //! The message bits of all words, with any padding and parity.
    std::size_t message_bits() const { return d_starts.back(); }
    std::size_t coded_bits() const { return d_coded_bits; }

    //! The codewords one after another, from the packet's unpacked bits.
    std::vector<uint8_t> encode(std::vector<uint8_t> bits) const;

    //! Where a word's message starts among those of all words.
    std::size_t first_bit(std::size_t word) const { return d_starts[word]; }

    //! The XOR of all messages, each filled up with zeros. With a parity word it is all
    //! zeros, or else the wrong bits if only one word is wrong.
    std::vector<uint8_t> syndrome(const std::vector<uint8_t>& bits) const;

    //! The message of one word, with the bits inverted at which `errors` has a 1.
    std::vector<uint8_t> mended(const std::vector<uint8_t>& bits,
                                std::size_t word,
                                const std::vector<uint8_t>& errors) const;

private:
    void add(const code& code, std::size_t words);

    std::vector<run> d_runs;
    std::vector<std::size_t> d_starts{ 0 }; //!< Of each message, and the end of the last.
    std::size_t d_coded_bits = 0;
    bool d_has_parity = false;
};

//! The numbers of the `count` words that are least sure, with the surest of them first.
std::deque<std::size_t> least_sure(const std::vector<frame_result>& results,
                                   std::size_t count);

} // namespace gr::reedmuller
