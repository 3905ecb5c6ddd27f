// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "sim/list_decoder.h"
#include "sim/settings.h"
#include "sim/tally.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller::apps {

//! Sends, decodes and counts frames. Each thread has its own.
class trial
{
public:
    explicit trial(const settings& settings);

    //! The counts depend on the arguments and the settings alone.
    tally run(std::size_t frames, double snr_db, uint64_t seed);

private:
    noise_level known_noise(double snr_db, uint64_t seed);
    void count_errors(std::size_t frame, tally& counts);

    const settings& d_settings;
    frame_source d_source;
    std::optional<decoder> d_decoder;
    std::optional<packet_decoder> d_packet_decoder;
    std::optional<list_decoder> d_baseline;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_word;
    std::vector<frame_result> d_results;
};

} // namespace gr::reedmuller::apps
