// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "common/channel.h"

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/reedmuller/decoder.h>

#include <chrono>

namespace gr::reedmuller::apps {

template <class Body>
double seconds_of(Body body)
{
    const auto start = std::chrono::steady_clock::now();
    body();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
        .count();
}

//! The value below which this share of the values lies.
double quantile(std::vector<double> values, double share);

//! Noisy frames to time decoders on, with room for their output.
class bench_frames
{
public:
    bench_frames(const code& code, double ebn0_db, std::size_t frames, uint64_t seed);

    const float* soft(std::size_t frame = 0) const
    {
        return d_source.soft() + frame * code.n();
    }
    const uint8_t* messages() const { return d_source.messages(); }

    //! Of the first `count` frames of `bits`.
    std::size_t frame_errors(std::size_t count) const;

    //! Seconds for a frame of GNU Radio's polar_decoder_sc. It decodes into `bits`.
    double time_baseline(std::size_t count);

    const reedmuller::code code;
    const std::size_t frames;
    const noise_level noise;
    std::vector<uint8_t> bits;

private:
    frame_source d_source;
};

} // namespace gr::reedmuller::apps
