// SPDX-License-Identifier: GPL-3.0-or-later

#include "bench/bench_frames.h"
#include "bench/sections.h"
#include "common/program.h"

#include <fmt/format.h>
#include <volk/volk.h>
#include <volk/volk_alloc.hh>

namespace gr::reedmuller::apps {
namespace {

//! A VOLK dot product with every codeword, padded to whole aligned vectors.
class brute_force
{
public:
    explicit brute_force(const code& code)
        : d_n(code.n()),
          d_k(code.k()),
          d_frame((d_n + 31) / 32 * 32),
          d_words(d_frame.size() << d_k)
    {
        std::vector<uint8_t> message(d_k);
        for (std::size_t index = 0; index < std::size_t{ 1 } << d_k; ++index) {
            unpack(index, message.data());
            const auto word = code.encode(message);
            for (std::size_t i = 0; i < d_n; ++i)
                d_words[index * d_frame.size() + i] = word[i] != 0 ? 1 : -1;
        }
    }

    void decode(const float* soft, uint8_t* message)
    {
        std::copy_n(soft, d_n, d_frame.begin());
        float best = -INFINITY;
        std::size_t best_index = 0;
        for (std::size_t index = 0; index < std::size_t{ 1 } << d_k; ++index) {
            float correlation = 0;
            volk_32f_x2_dot_prod_32f(&correlation,
                                     d_frame.data(),
                                     &d_words[index * d_frame.size()],
                                     d_frame.size());
            if (correlation > best) {
                best = correlation;
                best_index = index;
            }
        }
        unpack(best_index, message);
    }

private:
    void unpack(std::size_t index, uint8_t* message) const
    {
        for (std::size_t bit = 0; bit < d_k; ++bit)
            message[bit] = index >> bit & 1;
    }

    std::size_t d_n;
    std::size_t d_k;
    volk::vector<float> d_frame;
    volk::vector<float> d_words;
};

} // namespace

void bench_standard_codes(int rounds)
{
    constexpr std::size_t frames = 256;
    print(fmt::format("{:14}{:>10}{:>16}{:>8}{:>12}\n",
                      "Code",
                      "us",
                      "brute force us",
                      "ratio",
                      "same bits"));
    for (const char* name : { "dvbs2",
                              "dvbs2x",
                              "tfci",
                              "nr,10",
                              "nr,11",
                              "lte20,10",
                              "lte20,13",
                              "tetra" }) {
        const code code = parse_code(name);
        decoder ours(code);
        brute_force theirs(code);
        std::vector<double> our_times, their_times;
        std::vector<uint8_t> their_bits(frames * code.k());
        bool same = true;
        for (int round = 0; round < rounds; ++round) {
            bench_frames input(code, 2, frames, round);
            our_times.push_back(seconds_of(
                [&] { ours.decode(input.soft(), frames, input.bits.data()); }));
            their_times.push_back(seconds_of([&] {
                for (std::size_t frame = 0; frame < frames; ++frame)
                    theirs.decode(input.soft(frame), &their_bits[frame * code.k()]);
            }));
            same = same && input.bits == their_bits;
        }
        const double us = 1e6 * quantile(our_times, 0.5) / frames,
                     their_us = 1e6 * quantile(their_times, 0.5) / frames;
        print(fmt::format("{:14}{:10.3f}{:16.2f}{:8.1f}{:>12}\n",
                          code.name(),
                          us,
                          their_us,
                          their_us / us,
                          same ? "yes" : "no"));
    }
}

} // namespace gr::reedmuller::apps
