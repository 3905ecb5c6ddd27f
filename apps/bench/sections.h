// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The parts of reedmuller-bench. Each prints a table of medians over `rounds` runs.

namespace gr::reedmuller::apps {

void bench_headline(int rounds);
void bench_channels(int rounds);
void bench_limits(int rounds);
void bench_scaling(int rounds);
void bench_flowgraph(int rounds);
void bench_standard_codes(int rounds);

} // namespace gr::reedmuller::apps
