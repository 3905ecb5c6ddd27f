// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "common/gaussian.h"

#include <gnuradio/reedmuller/code.h>

namespace gr::reedmuller::apps {

enum class channel_type {
    awgn,     //!< y = x + noise, with x = +-1.
    rayleigh, //!< h (h x + noise), with a new h of unit mean power for each bit.
    bsc,      //!< The sign of the AWGN output.
    bec,      //!< x, or 0 with probability exp(-SNR / 2).
};

//! The SNR, 1 / noise variance in dB, at an Eb/N0.
double snr_db_at(const code& code, double ebn0_db);

//! Random messages, encoded and sent over a channel.
class frame_source
{
public:
    //! \param allowed the messages to draw from, first bit highest; empty is all.
    frame_source(code code, channel_type channel, std::vector<uint32_t> allowed = {});

    //! Replaces the frames. The same arguments always give the same frames.
    void draw(std::size_t frames, double snr_db, uint64_t seed);

    const uint8_t* messages() const { return d_messages.data(); }
    const uint8_t* words() const { return d_words.data(); }
    const float* soft() const { return d_soft.data(); }

private:
    void draw_messages(std::size_t bits, std::mt19937_64& random);

    code d_code;
    channel_type d_channel;
    std::vector<uint32_t> d_allowed;
    std::vector<uint8_t> d_messages;
    std::vector<uint8_t> d_words;
    std::vector<float> d_soft;
    std::vector<float> d_fades;
};

} // namespace gr::reedmuller::apps
