// SPDX-License-Identifier: GPL-3.0-or-later

#include "bench/bench_frames.h"
#include "bench/sections.h"
#include "common/program.h"
#include "support/heap_bytes.h"

#include <fmt/format.h>

namespace gr::reedmuller::apps {
namespace {

constexpr double noise_alone_db = -60;
constexpr std::size_t baseline_frames = 1000;

enum class timing { batch, blind_batch, single_frames, passes };

struct bench_case {
    const char* name;
    int r, m;
    double ebn0_db;
    std::size_t frames;
    timing how;
    decoder_options options = {};
};

decoder_options paper_without_stops()
{
    decoder_options options;
    options.preset = preset_type::paper;
    options.branch_and_bound = false;
    options.threshold_probability = 0;
    options.repetitions = 0;
    return options;
}

double time_batch(decoder& decoder, bench_frames& input, const noise_level& noise)
{
    return seconds_of([&] {
               decoder.decode(input.soft(), input.frames, input.bits.data(), noise);
           }) /
           input.frames;
}

std::vector<double>
time_each_frame(decoder& decoder, bench_frames& input, const noise_level& noise)
{
    std::vector<double> times(input.frames);
    for (std::size_t frame = 0; frame < input.frames; ++frame)
        times[frame] = seconds_of([&] {
            decoder.decode(
                input.soft(frame), 1, &input.bits[frame * input.code.k()], noise);
        });
    return times;
}

double mean_passes(decoder& decoder, bench_frames& input, const noise_level& noise)
{
    std::vector<frame_result> results(input.frames);
    decoder.decode(input.soft(), input.frames, input.bits.data(), noise, results.data());
    double passes = 0;
    for (const frame_result& result : results)
        passes += result.permutations;
    return passes / input.frames;
}

void run_case(const bench_case& what, int rounds)
{
    const code code(what.r, what.m);
    decoder decoder(code, what.options);
    const std::size_t compared = std::min(what.frames, baseline_frames);
    std::vector<double> ours, theirs, ratios;
    double errors = 0, baseline_errors = 0, passes = 0;
    for (int round = 0; round < rounds; ++round) {
        // New frames each round, or the processor would learn their branches.
        bench_frames input(code, what.ebn0_db, what.frames, round);
        const bool blind = what.how == timing::blind_batch || what.how == timing::passes;
        const noise_level noise = blind ? noise_level() : input.noise;

        theirs.push_back(input.time_baseline(compared));
        baseline_errors += input.frame_errors(compared);
        ours.push_back(what.how == timing::single_frames
                           ? quantile(time_each_frame(decoder, input, noise), 0.5)
                           : time_batch(decoder, input, noise));
        errors += input.frame_errors(what.frames);
        const double mean = mean_passes(decoder, input, noise);
        passes += mean / rounds;
        ours.back() /= what.how == timing::passes ? mean : 1;
        ratios.push_back(theirs.back() / ours.back());
    }
    print(fmt::format("{:42}{:9.3f}{:9.2f}{:8.1f}{:9.1e}{:9.1e}{:8.1f}\n",
                      what.name,
                      1e6 * quantile(ours, 0.5),
                      1e6 * quantile(theirs, 0.5),
                      quantile(ratios, 0.5),
                      errors / (rounds * what.frames),
                      baseline_errors / (rounds * compared),
                      passes));
}

//! The median of measure(frames) over rounds of new frames.
template <class Measure>
double median_over(
    int rounds, const code& code, double ebn0_db, std::size_t frames, Measure measure)
{
    std::vector<double> values;
    for (int round = 0; round < rounds; ++round) {
        bench_frames input(code, ebn0_db, frames, round);
        values.push_back(measure(input));
    }
    return quantile(values, 0.5);
}

} // namespace

void bench_headline(int rounds)
{
    print(fmt::format("{:42}{:>9}{:>9}{:>8}{:>9}{:>9}{:>8}\n",
                      "Case (dB are Eb/N0)",
                      "us",
                      "base us",
                      "ratio",
                      "FER",
                      "base FER",
                      "passes"));
    for (const bench_case& what : std::initializer_list<bench_case>{
             { "RM(3,8), 2 dB", 3, 8, 2, 16384, timing::batch },
             { "RM(3,7), 3 dB", 3, 7, 3, 32768, timing::batch },
             { "RM(3,8), 5 dB", 3, 8, 5, 16384, timing::batch },
             { "RM(3,8), 2 dB, one frame a call", 3, 8, 2, 4096, timing::single_frames },
             { "RM(3,8), noise alone, one pass",
               3,
               8,
               noise_alone_db,
               512,
               timing::passes },
             { "RM(3,8), paper preset, no stop, one pass",
               3,
               8,
               2,
               128,
               timing::passes,
               paper_without_stops() },
             { "RM(3,8), 2 dB, noise variance withheld",
               3,
               8,
               2,
               16384,
               timing::blind_batch },
             { "RM(3,8), 5 dB, noise variance withheld",
               3,
               8,
               5,
               16384,
               timing::blind_batch },
         })
        run_case(what, rounds);
}

void bench_limits(int rounds)
{
    print(fmt::format("{:10}{:>24}{:>24}{:>24}\n",
                      "Code",
                      "noise alone, Msamples/s",
                      "99% latency, us",
                      "99% on noise alone, us"));
    for (const auto& [code, ebn0_db] :
         { std::pair(code(3, 7), 3.0), std::pair(code(3, 8), 2.0) }) {
        decoder decoder(code);
        const auto latency = [&](bench_frames& input) {
            return 1e6 * quantile(time_each_frame(decoder, input, input.noise), 0.99);
        };
        const auto worst_latency = [&](bench_frames& input) {
            return 1e6 * quantile(time_each_frame(decoder, input, {}), 0.99);
        };
        const auto rate = [&](bench_frames& input) {
            return input.code.n() / time_batch(decoder, input, {}) / 1e6;
        };
        print(fmt::format("{:10}{:24.1f}{:24.1f}{:24.1f}\n",
                          code.name(),
                          median_over(rounds, code, noise_alone_db, 512, rate),
                          median_over(rounds, code, ebn0_db, 4096, latency),
                          median_over(rounds, code, noise_alone_db, 256, worst_latency)));
    }

    decoder_options two_threads;
    two_threads.threads = 2;
    decoder one(code(3, 8)), two(code(3, 8), two_threads);
    const auto gain = [&](bench_frames& input) {
        return time_batch(one, input, input.noise) / time_batch(two, input, input.noise);
    };
    print(fmt::format("Two threads over one, RM(3,8) at 2 dB: {:.2f}\n",
                      median_over(rounds, code(3, 8), 2, 65536, gain)));
}

void bench_scaling(int rounds)
{
    print(fmt::format("{:10}{:>12}{:>22}{:>12}\n",
                      "Code",
                      "ns a pass",
                      "ps over n log2(n)",
                      "memory, MB"));
    decoder_options every_pass;
    every_pass.permutations = 128;
    every_pass.repetitions = 0;
    for (int m = 5; m <= code::max_m; ++m) {
        const code code((m - 1) / 2, m);
        decoder timed(code, every_pass);
        const auto pass = [&](bench_frames& input) {
            return time_batch(timed, input, {}) / *every_pass.permutations;
        };
        const double seconds =
            median_over(rounds, code, noise_alone_db, std::max(64, 65536 >> m), pass);

        bench_frames input(code, 3, 64, 0);
        const std::size_t before = heap_bytes();
        decoder weighed(code);
        time_batch(weighed, input, input.noise);
        print(fmt::format("{:10}{:12.1f}{:22.1f}{:12.2f}\n",
                          code.name(),
                          1e9 * seconds,
                          1e12 * seconds / (code.n() * m),
                          (heap_bytes() - before) / 1e6));
    }
}

} // namespace gr::reedmuller::apps
