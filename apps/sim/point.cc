// SPDX-License-Identifier: GPL-3.0-or-later

#include "sim/point.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <future>

namespace gr::reedmuller::apps {
namespace {

//! Small at first, for points that need few frames; then as large as a cache allows.
std::size_t chunk_size(uint64_t chunk, std::size_t n)
{
    const std::size_t largest = std::clamp<std::size_t>(131072 / n, 64, 4096);
    return std::min(largest, std::size_t{ 32 } << std::min<uint64_t>(chunk / 4, 10));
}

//! The finaliser of SplitMix64.
uint64_t mix(uint64_t x)
{
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    x = (x ^ x >> 27) * 0x94d049bb133111eb;
    return x ^ x >> 31;
}

} // namespace

point_runner::point_runner(const settings& settings, const cluster& cluster)
    : d_settings(settings), d_cluster(cluster)
{
    for (int i = 0; i < settings.threads; ++i)
        d_trials.emplace_back(settings);
}

tally point_runner::run(double snr_db, const std::function<void(const tally&)>& progress)
{
    using clock = std::chrono::steady_clock;
    tally total;
    uint64_t chunk = 0, round = d_cluster.from_leader(d_cluster.size() * d_trials.size());
    while (true) {
        std::vector<std::size_t> sizes;
        for (uint64_t left = d_settings.max_frames - total.frames;
             left > 0 && sizes.size() < round;
             left -= sizes.back())
            sizes.push_back(std::min<uint64_t>(
                left, chunk_size(chunk + sizes.size(), d_settings.code.n())));

        const auto start = clock::now();
        for (const tally& counts : run_chunks(sizes, chunk, snr_db)) {
            total += counts;
            const bool enough = total.frame_errors >= d_settings.errors &&
                                total.frames >= d_settings.min_frames;
            if (enough || total.frames == d_settings.max_frames)
                return total;
        }
        chunk += sizes.size();
        progress(total);
        const bool brief = clock::now() - start < std::chrono::milliseconds(100);
        round = d_cluster.from_leader(brief ? 2 * round : round);
    }
}

std::vector<tally> point_runner::run_chunks(const std::vector<std::size_t>& sizes,
                                            uint64_t first,
                                            double snr_db)
{
    // The seed follows the SNR, so a point is the same in whichever sweep it stands.
    const uint64_t point_seed =
        mix(mix(d_settings.seed + 1) + std::llround(snr_db * 1e4));
    std::vector<tally> tallies(sizes.size());
    std::atomic<std::size_t> next = d_cluster.rank();
    const auto work = [&](trial* trial) {
        for (std::size_t i = 0; (i = next.fetch_add(d_cluster.size())) < sizes.size();)
            tallies[i] = trial->run(sizes[i], snr_db, mix(point_seed + first + i));
    };
    std::vector<std::future<void>> helpers;
    for (std::size_t i = 1; i < d_trials.size(); ++i)
        helpers.push_back(std::async(std::launch::async, work, &d_trials[i]));
    work(&d_trials.front());
    for (auto& helper : helpers)
        helper.get();
    d_cluster.sum(tallies);
    return tallies;
}

} // namespace gr::reedmuller::apps
