// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/batch_decoder.h"
#include "packets/word_plan.h"

#include <unordered_map>

namespace gr::reedmuller {

//! Combines the results of a packet's words. It adds up the counts and metrics, takes the
//! least margin, and is ok only if every word is ok.
frame_result total_of(const std::vector<frame_result>& results,
                      double max_error_probability);

//! Decodes the codewords of any plan, each by itself. It keeps a decoder for each code
//! that it has met. Those are small, because they share their workspaces.
class plan_decoder
{
public:
    //! For the words of packet codes, or else also for `code`.
    //! \throws std::invalid_argument if the options do not suit those.
    explicit plan_decoder(decoder_options options, const std::optional<code>& code = {});

    struct decoded {
        std::vector<uint8_t> bits;
        std::vector<frame_result> results; //!< By word.
        frame_result total;
    };

    //! \param searches gets the state of each word's search. It may be null.
    decoded decode(const word_plan& plan,
                   const float* soft,
                   const noise_level& noise,
                   const effort& effort = {},
                   paused_search* searches = nullptr);

    bool saw_hard_bits() const { return d_saw_hard_bits; }

    //! The reference is valid until the next call.
    batch_decoder& decoder_for(const code& code);

    //! How many decoders, and how many parts of their workspace, it holds.
    std::pair<std::size_t, std::size_t> built() const
    {
        return { d_decoders.size(), d_workspaces->front().size() };
    }

private:
    const decoder_options d_options;
    std::shared_ptr<batch_decoder::workspaces> d_workspaces;
    std::unordered_map<std::string, batch_decoder> d_decoders; //!< By to_string(code).
    std::size_t d_room = 0; //!< For more decoders, in coded bits.
    bool d_saw_hard_bits = false;
};

} // namespace gr::reedmuller
