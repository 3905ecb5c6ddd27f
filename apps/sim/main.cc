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

} // namespace

int main(int argc, char** argv)
{
    std::optional<cluster> processes;
    std::optional<settings> asked;
    const int status = guard("reedmuller-sim", [&] {
        processes.emplace();
        try {
            asked = settings::parse(argc, argv, !processes->is_leader());
        } catch (const std::logic_error&) {
            if (processes->is_leader()) // Every rank has the same flags: one complains.
                throw;
        }
        if (asked)
            sweep(*asked, *processes);
    });
    if (status != 0 && asked)
        processes->abort(status);
    return status;
}
