// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "sim/cluster.h"
#include "sim/trial.h"

#include <deque>
#include <functional>

namespace gr::reedmuller::apps {

/*!
 * \brief Simulates points on all threads of all processes.
 *
 * A point is a fixed sequence of chunks, each with its own seed. It ends at the first
 * chunk that brings enough errors, and chunks after that one are dropped. So the counts
 * do not depend on who ran which chunk.
 */
class point_runner
{
public:
    point_runner(const settings& settings, const cluster& cluster);

    tally run(double snr_db, const std::function<void(const tally&)>& progress);

private:
    std::vector<tally>
    run_chunks(const std::vector<std::size_t>& sizes, uint64_t first, double snr_db);

    const settings& d_settings;
    const cluster& d_cluster;
    std::deque<trial> d_trials;
};

} // namespace gr::reedmuller::apps
