// SPDX-License-Identifier: GPL-3.0-or-later

#include "bench/bench_frames.h"

#include <gnuradio/fec/polar_decoder_sc.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller::apps {
namespace {

std::size_t bit_reversed(std::size_t index, int bits)
{
    std::size_t result = 0;
    for (int bit = 0; bit < bits; ++bit)
        result = result << 1 | (index >> bit & 1);
    return result;
}

} // namespace

double quantile(std::vector<double> values, double share)
{
    const auto place = values.begin() + std::lround(share * (values.size() - 1));
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

bench_frames::bench_frames(const reedmuller::code& code,
                           double ebn0_db,
                           std::size_t frames,
                           uint64_t seed)
    : code(code),
      frames(frames),
      noise{ static_cast<float>(std::pow(10, -snr_db_at(code, ebn0_db) / 10)) },
      bits(frames * code.k()),
      d_source(code, channel_type::awgn)
{
    d_source.draw(frames, snr_db_at(code, ebn0_db), seed);
}

std::size_t bench_frames::frame_errors(std::size_t count) const
{
    std::size_t errors = 0;
    for (std::size_t i = 0; i < count * code.k(); i += code.k())
        errors += !std::equal(messages() + i, messages() + i + code.k(), &bits[i]);
    return errors;
}

double bench_frames::time_baseline(std::size_t count)
{
    const std::size_t n = code.n();
    std::vector<int> frozen;
    for (std::size_t i = 0; i < n; ++i)
        if (__builtin_popcount(i) < code.m() - code.r())
            frozen.push_back(i);
    const auto baseline = gr::fec::code::polar_decoder_sc::make(
        n, code.k(), frozen, std::vector<uint8_t>(frozen.size()));

    // Its columns are in bit-reversed order. The reordering is not timed.
    std::vector<float> reordered(count * n);
    for (std::size_t i = 0; i < n; ++i)
        for (std::size_t frame = 0, from = bit_reversed(i, code.m()); frame < count;
             ++frame)
            reordered[frame * n + i] = soft(frame)[from];
    return seconds_of([&] {
               for (std::size_t frame = 0; frame < count; ++frame)
                   baseline->generic_work(&reordered[frame * n], &bits[frame * code.k()]);
           }) /
           count;
}

} // namespace gr::reedmuller::apps
