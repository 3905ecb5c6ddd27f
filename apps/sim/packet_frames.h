// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/code_model.h"

#include <gnuradio/reedmuller/packet_code.h>

#include <algorithm>

namespace gr::reedmuller::apps {

//! Packets of one length, as a code whose frames can be drawn and counted like any other.
//! Only a packet_decoder can decode them.
class packet_frames final : public code_model
{
public:
    packet_frames(const packet_code& code, std::size_t bytes)
        : code_model({ code.name(), code.coded_bits(8 * bytes), 8 * bytes }), d_code(code)
    {
    }

    void encode(const uint8_t* message, uint8_t* word) const override
    {
        const auto coded = d_code.encode_bits({ message, message + parameters().k });
        std::copy(coded.begin(), coded.end(), word);
    }

private:
    packet_code d_code;
};

} // namespace gr::reedmuller::apps
