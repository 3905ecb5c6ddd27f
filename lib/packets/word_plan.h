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

    //! The even split of a packet_code.
    word_plan(const packet_code& scheme, std::size_t packet_bits);

    void add(const code& code, std::size_t words);

    const std::vector<run>& runs() const { return d_runs; }
    std::size_t words() const { return d_words; }
    std::size_t message_bits() const { return d_message_bits; }
    std::size_t coded_bits() const { return d_coded_bits; }

    //! The codewords one after another, from message_bits() unpacked bits.
    std::vector<uint8_t> encode(const std::vector<uint8_t>& bits) const;

private:
    std::vector<run> d_runs;
    std::size_t d_words = 0;
    std::size_t d_message_bits = 0;
    std::size_t d_coded_bits = 0;
};

//! Decodes the codewords of any plan, each by itself. It keeps the decoders of the codes
//! that it has met last, because a decoder takes long to build.
class plan_decoder
{
public:
    //! For the words of packet codes. \throws std::invalid_argument for a bad option.
    explicit plan_decoder(decoder_options options);

    //! For `code` too. \throws std::invalid_argument if the options do not suit it.
    plan_decoder(decoder_options options, const code& code);

    struct decoded {
        std::vector<uint8_t> bits;
        std::vector<frame_result> results; //!< By word.
        frame_result total;                //!< Sums, the least margin, and ok if all are.
    };

    decoded decode(const word_plan& plan, const float* soft, const noise_level& noise);

    bool saw_hard_bits() const { return d_saw_hard_bits; }

private:
    decoder& decoder_for(const code& code);

    const decoder_options d_options;
    std::list<decoder> d_decoders; //!< The latest first.
    bool d_saw_hard_bits = false;
};

} // namespace gr::reedmuller
