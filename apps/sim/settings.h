// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "common/channel.h"

#include <gnuradio/reedmuller/decoder_options.h>
#include <gnuradio/reedmuller/packet_code.h>

#include <optional>

namespace gr::reedmuller::apps {

//! What the command line of reedmuller-sim asks for, checked.
struct settings {
    explicit settings(reedmuller::code code) : code(std::move(code)) {}

    //! \return nothing after --help or --version, which print unless `quiet`.
    static std::optional<settings> parse(int argc, char** argv, bool quiet);

    reedmuller::code code;
    std::optional<packet_code> packets; //!< If set, a frame of `code` is one packet.
    std::vector<double> snr_db;
    std::string channel_name;
    channel_type channel = channel_type::awgn;
    std::string noise;       //!< "true", "estimated" or "withheld".
    std::string algorithm;   //!< "permutation", "sc", "sc-exact" or "scl".
    decoder_options options; //!< With none left empty, unless there are packets.
    int list_size = 1;
    uint64_t errors = 0;
    uint64_t min_frames = 0;
    uint64_t max_frames = 0;
    uint64_t seed = 0;
    int threads = 0;
    std::string csv;
    std::string label;
    std::string flags; //!< All that decide the counts at a point.
};

} // namespace gr::reedmuller::apps
