// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/packet_code.h>

#include <list>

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

    void add(const code& code, std::size_t words);

    const std::vector<run>& runs() const { return d_runs; }
    std::size_t words() const { return d_words; }
    //! Whether the last word's message is the XOR of the others. All then have one code.
    bool has_parity() const { return d_has_parity; }
    //! The message bits of all words, with any padding and parity.
    std::size_t message_bits() const { return d_message_bits; }
    std::size_t coded_bits() const { return d_coded_bits; }

    //! The codewords one after another, from the packet's unpacked bits.
    std::vector<uint8_t> encode(std::vector<uint8_t> bits) const;

private:
    std::vector<run> d_runs;
    std::size_t d_words = 0;
    std::size_t d_message_bits = 0;
    std::size_t d_coded_bits = 0;
    bool d_has_parity = false;
};

//! The XOR of messages of k bits that follow each other.
std::vector<uint8_t> xor_of_messages(const std::vector<uint8_t>& bits, std::size_t k);

//! Combines the results of a packet's words. It adds up the counts and metrics, takes the
//! least margin, and is ok only if every word is ok.
frame_result total_of(const std::vector<frame_result>& results,
                      double max_error_probability);

//! Decodes the codewords of any plan, each by itself. It keeps the decoders of the codes
//! that it has met last, because a decoder takes long to build.
class plan_decoder
{
public:
    //! For the words of packet codes. \throws std::invalid_argument for a bad option.
    explicit plan_decoder(decoder_options options);

    //! For the words of packet codes, and also for `code`.
    //! \throws std::invalid_argument if the options do not suit `code`.
    plan_decoder(decoder_options options, const code& code);

    struct decoded {
        std::vector<uint8_t> bits;
        std::vector<frame_result> results; //!< By word.
        frame_result total;
    };

    decoded decode(const word_plan& plan, const float* soft, const noise_level& noise);

    bool saw_hard_bits() const { return d_saw_hard_bits; }

    //! The limit in force for the code that was used last.
    double max_error_probability() const
    {
        return d_decoders.front().options().max_error_probability;
    }

    //! The reference is valid until the next call.
    decoder& decoder_for(const code& code);

private:
    const decoder_options d_options;
    std::list<decoder> d_decoders; //!< The latest first.
    bool d_saw_hard_bits = false;
};

} // namespace gr::reedmuller
