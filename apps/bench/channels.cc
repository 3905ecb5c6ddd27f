// SPDX-License-Identifier: GPL-3.0-or-later

#include "bench/bench_frames.h"
#include "bench/sections.h"
#include "common/program.h"

#include <fmt/format.h>

#include <cmath>

namespace gr::reedmuller::apps {
namespace {

constexpr std::size_t frames = 4096;

enum class rough { no, fading, impulses, noise_alone };

struct measured {
    double seconds;
    double passes;
};

measured measure(const code& code, double ebn0_db, rough kind, int rounds)
{
    constexpr std::size_t impulse_period = 101;
    constexpr float impulse_gain = 100;
    const double snr_db = snr_db_at(code, ebn0_db);
    const noise_level noise{ kind == rough::fading
                                 ? 0
                                 : static_cast<float>(std::pow(10, -snr_db / 10)) };
    frame_source source(
        code, kind == rough::fading ? channel_type::rayleigh : channel_type::awgn);
    decoder decoder(code);
    std::vector<uint8_t> bits(frames * code.k());
    std::vector<frame_result> results(frames);
    std::vector<double> times;
    double passes = 0;
    for (int round = 0; round < rounds; ++round) {
        source.draw(frames, snr_db, round);
        std::vector<float> soft(source.soft(), source.soft() + frames * code.n());
        for (std::size_t i = 0; i < soft.size(); ++i) {
            const float sent = 2 * source.words()[i] - 1;
            if (kind == rough::noise_alone)
                soft[i] -= sent;
            else if (kind == rough::impulses && i % impulse_period == 0)
                soft[i] = impulse_gain * sent;
        }
        times.push_back(seconds_of([&] {
            decoder.decode(soft.data(), frames, bits.data(), noise, results.data());
        }));
        for (const frame_result& result : results)
            passes += result.permutations;
    }
    return { quantile(times, 0.5) / frames, passes / (rounds * frames) };
}

//! Where Gaussian frames take so many passes.
double ebn0_for(const code& code, double passes)
{
    double low = 0, high = 10;
    while (high - low > 0.02) {
        const double middle = (low + high) / 2;
        (measure(code, middle, rough::no, 1).passes > passes ? low : high) = middle;
    }
    return high;
}

} // namespace

void bench_channels(int rounds)
{
    const struct {
        const char* name;
        reedmuller::code code;
        double ebn0_db;
        rough kind;
    } cases[] = { { "Rayleigh fading", code(4, 8), 6, rough::fading },
                  { "Rayleigh fading", code(5, 8), 11, rough::fading },
                  { "Rayleigh fading", code(6, 9), 13, rough::fading },
                  { "impulses", code(3, 8), 4, rough::impulses },
                  { "noise alone", code(3, 8), 2, rough::noise_alone },
                  { "noise alone", code(3, 8), 5, rough::noise_alone },
                  { "noise alone", code(3, 7), 3, rough::noise_alone } };
    print(fmt::format("{:36}{:>9}{:>9}{:>18}\n",
                      "Case, with results",
                      "us",
                      "passes",
                      "over Gaussian"));
    for (const auto& [name, code, ebn0_db, kind] : cases) {
        const measured ours = measure(code, ebn0_db, kind, rounds);
        // Noise is set against the signal that is missing, and the others against as many
        // passes.
        const double like_db =
            kind == rough::noise_alone ? ebn0_db : ebn0_for(code, ours.passes);
        print(fmt::format("{:36}{:9.2f}{:9.1f}{:18.2f}\n",
                          fmt::format("{}, {} dB, {}", code.name(), ebn0_db, name),
                          1e6 * ours.seconds,
                          ours.passes,
                          ours.seconds /
                              measure(code, like_db, rough::no, rounds).seconds));
    }
}

} // namespace gr::reedmuller::apps
