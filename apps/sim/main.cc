// SPDX-License-Identifier: GPL-3.0-or-later

#include "common/program.h"
#include "sim/point.h"
#include "sim/report.h"
#include "sim/result_file.h"

#include <iostream>
#include <unistd.h>

using namespace gr::reedmuller::apps;

namespace {

// Ctrl-C needs no handler: every finished point is already on disk.
void sweep(const settings& settings, const cluster& cluster)
{
    const bool leader = cluster.is_leader();
    const bool live = leader && isatty(STDERR_FILENO) != 0;
    std::optional<result_file> file;
    if (leader && !settings.csv.empty())
        file.emplace(settings.csv);
    if (leader)
        print(table_heading(settings) + '\n');

    point_runner runner(settings, cluster);
    for (const double snr_db : settings.snr_db) {
        const auto fields = [&](const tally& counts) {
            return csv_fields(settings, snr_db, counts);
        };
        std::optional<csv_row> row = file ? file->find(fields({ 1 })) : std::nullopt;
        if (cluster.from_leader(row.has_value()) == 0) {
            row = fields(runner.run(snr_db, [&](const tally& so_far) {
                if (live)
                    std::cerr << progress_line(settings, snr_db, so_far) + "\033[K\r";
            }));
            if (file)
                file->append(*row);
        }
        if (live)
            std::cerr << "\033[K";
        if (leader)
            print(table_row(*row) + '\n');
    }
}

//! The settings, if every rank has them. Else the first that failed says why.
std::optional<settings> start(int argc, char** argv, const cluster& cluster)
{
    std::optional<settings> asked;
    std::optional<std::string> fault;
    try {
        asked = settings::parse(argc, argv, !cluster.is_leader());
    } catch (const std::exception& error) {
        fault = error.what();
    }
    if (cluster.first_with(fault.has_value()) == cluster.rank())
        fault = cluster.is_leader()
                    ? *fault
                    : "rank " + std::to_string(cluster.rank()) + ": " + *fault;
    else
        fault.reset();
    const bool all_ready = cluster.first_with(!asked) == cluster.size();
    if (fault)
        throw std::invalid_argument(*fault);
    return all_ready ? asked : std::nullopt;
}

} // namespace

int main(int argc, char** argv)
{
    std::optional<cluster> processes;
    std::optional<settings> asked;
    const int status = guard("reedmuller-sim", [&] {
        asked = start(argc, argv, processes.emplace());
        if (asked)
            sweep(*asked, *processes);
    });
    if (status != 0 && asked)
        processes->abort(status);
    return status;
}
