// SPDX-License-Identifier: GPL-3.0-or-later

#include "bench/bench_frames.h"
#include "bench/sections.h"
#include "common/program.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/reedmuller/decoder_fb.h>
#include <gnuradio/reedmuller/encoder_bb.h>
#include <gnuradio/reedmuller/noise_estimator_blk.h>
#include <gnuradio/top_block.h>

#include <fmt/format.h>

#include <cstring>
#include <utility>

namespace gr::reedmuller::apps {
namespace {

constexpr std::size_t frames_per_lap = 16384, laps = 8;

//! Plays memory `laps` times. A repeating vector_source would be the bottleneck.
class replay final : public gr::sync_block
{
public:
    replay(const void* items, std::size_t count, std::size_t item_size)
        : gr::sync_block("replay",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, item_size)),
          d_items(static_cast<const char*>(items)),
          d_count(count),
          d_item_size(item_size)
    {
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /* in */,
             gr_vector_void_star& out) override
    {
        if (nitems_written(0) == laps * d_count)
            return WORK_DONE;
        const std::size_t first = nitems_written(0) % d_count;
        const std::size_t count = std::min<std::size_t>(noutput_items, d_count - first);
        std::memcpy(out[0], d_items + first * d_item_size, count * d_item_size);
        return count;
    }

private:
    const char* d_items;
    std::size_t d_count;
    std::size_t d_item_size;
};

//! Seconds for a frame through the blocks. The source has the Minoutbuf that the manual
//! advises.
template <class Item>
double time_chain(const Item* items,
                  std::size_t frame_size,
                  const std::vector<gr::block_sptr>& chain)
{
    const auto top = gr::make_top_block("bench");
    gr::block_sptr last = gnuradio::make_block_sptr<replay>(
        items, frames_per_lap * frame_size, sizeof(Item));
    last->set_min_output_buffer(0, 1 << 18);
    for (const auto& block : chain)
        top->connect(std::exchange(last, block), 0, block, 0);
    top->connect(
        last,
        0,
        gr::blocks::null_sink::make(last->output_signature()->sizeof_stream_item(0)),
        0);
    return seconds_of([&] { top->run(); }) / (laps * frames_per_lap);
}

} // namespace

void bench_flowgraph(int rounds)
{
    const code code(3, 8);
    const char* names[] = {
        "decoder (library)",  "decoder_fb", "noise_estimator_ff and decoder_fb",
        "noise_estimator_ff", "encoder_bb",
    };
    std::vector<double> times[std::size(names)];
    decoder library(code);
    for (int round = 0; round < rounds; ++round) {
        bench_frames input(code, 2, frames_per_lap, round);
        const auto told = decoder_fb::make(code);
        told->set_noise_variance(input.noise.noise_variance);
        times[0].push_back(seconds_of([&] {
                               library.decode(input.soft(),
                                              frames_per_lap,
                                              input.bits.data(),
                                              input.noise);
                           }) /
                           frames_per_lap);
        times[1].push_back(time_chain(input.soft(), code.n(), { told }));
        times[2].push_back(
            time_chain(input.soft(),
                       code.n(),
                       { noise_estimator_ff::make(), decoder_fb::make(code) }));
        times[3].push_back(
            time_chain(input.soft(), code.n(), { noise_estimator_ff::make() }));
        times[4].push_back(
            time_chain(input.messages(), code.k(), { encoder_bb::make(code) }));
    }
    print(fmt::format("{:36}{:>12}{:>10}{:>16}\n",
                      "RM(3,8) at 2 dB in a flowgraph",
                      "us a frame",
                      "Mbit/s",
                      "of the library"));
    for (std::size_t i = 0; i < std::size(names); ++i) {
        const double time = quantile(times[i], 0.5);
        print(fmt::format("{:36}{:12.3f}{:10.0f}{:15.0f}%\n",
                          names[i],
                          1e6 * time,
                          code.k() / time / 1e6,
                          100 * quantile(times[0], 0.5) / time));
    }
}

} // namespace gr::reedmuller::apps
