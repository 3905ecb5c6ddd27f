// SPDX-License-Identifier: GPL-3.0-or-later

#include "sim/report.h"

#include <boost/math/distributions/binomial.hpp>
#include <fmt/format.h>

#include <algorithm>

namespace gr::reedmuller::apps {
namespace {

enum class notation { count, fixed, scientific };

const struct {
    const char* name;
    int width;
    notation style;
} table_columns[] = {
    { "ebn0_db", 8, notation::fixed },        { "snr_db", 9, notation::fixed },
    { "frames", 11, notation::count },        { "frame_errors", 13, notation::count },
    { "fer", 10, notation::scientific },      { "fer_low", 10, notation::scientific },
    { "fer_high", 10, notation::scientific }, { "ber", 10, notation::scientific },
    { "ml_bound", 10, notation::scientific }, { "mean_passes", 12, notation::fixed },
    { "gain", 8, notation::fixed },           { "stated_fer", 11, notation::scientific },
};

//! The work with no early stop over the work done: in operations, or else in passes.
double termination_gain(const settings& settings, const tally& counts)
{
    if (settings.algorithm != "permutation" || settings.packets ||
        !settings.options.allowed_messages.empty())
        return 1;
    const double all_passes =
        static_cast<double>(counts.frames) * *settings.options.permutations;
    if (counts.operations == 0 || *settings.options.fast_nodes || settings.code.m() < 0)
        return all_passes / counts.passes;
    return all_passes * settings.code.n() * settings.code.m() / counts.operations;
}

} // namespace

const std::vector<std::string> csv_columns = {
    "format",       "code",      "n",          "k",           "channel",
    "label",        "ebn0_db",   "esn0_db",    "snr_db",      "frames",
    "frame_errors", "fer",       "fer_low",    "fer_high",    "bit_errors",
    "ber",          "ml_errors", "ml_bound",   "mean_passes", "mean_operations",
    "gain",         "settings",  "stated_fer", "rejected",    "missed_errors",
};

std::string decibel_field(double decibels)
{
    return fmt::format("{:g}", std::round(decibels * 1e4) / 1e4 + 0);
}

std::vector<std::string>
csv_fields(const settings& settings, double snr_db, const tally& counts)
{
    using binomial = boost::math::binomial_distribution<>;
    const double frames = counts.frames, errors = counts.frame_errors;
    const auto whole = [](uint64_t count) { return std::to_string(count); };
    const auto real = [](double value) { return fmt::format("{:.9g}", value); };
    const code& code = settings.code;
    return { "1",
             code.name(),
             whole(code.n()),
             whole(code.k()),
             settings.channel_name,
             settings.label,
             decibel_field(snr_db - snr_db_at(code, 0)),
             decibel_field(snr_db - 10 * std::log10(2.0)),
             decibel_field(snr_db),
             whole(counts.frames),
             whole(counts.frame_errors),
             real(errors / frames),
             // The 95% interval of Clopper and Pearson.
             real(binomial::find_lower_bound_on_p(frames, errors, 0.025)),
             real(binomial::find_upper_bound_on_p(frames, errors, 0.025)),
             whole(counts.bit_errors),
             real(counts.bit_errors / frames / code.k()),
             whole(counts.ml_errors),
             real(counts.ml_errors / frames),
             real(counts.passes / frames),
             real(counts.operations / frames),
             real(termination_gain(settings, counts)),
             // A spreadsheet would take a field that starts with a dash for a formula.
             "reedmuller-sim " + settings.flags,
             real(counts.stated_errors * tally::stated_unit / frames),
             whole(counts.rejected),
             whole(counts.missed_errors) };
}

std::string progress_line(const settings& settings, double snr_db, const tally& counts)
{
    return fmt::format("Eb/N0 {:.2f} dB: {} of {} errors in {} frames, FER {:.2e}",
                       snr_db - snr_db_at(settings.code, 0),
                       counts.frame_errors,
                       settings.errors,
                       counts.frames,
                       static_cast<double>(counts.frame_errors) / counts.frames);
}

std::string table_heading(const settings& settings)
{
    std::string text = fmt::format("{}, n = {}, k = {}, {} channel, decoder: {}\n",
                                   settings.code.name(),
                                   settings.code.n(),
                                   settings.code.k(),
                                   settings.channel_name,
                                   settings.label);
    for (const auto& [name, width, style] : table_columns)
        text += fmt::format("{:>{}}", name, width);
    return text;
}

std::string table_row(const std::vector<std::string>& fields)
{
    std::string text;
    for (const auto& [name, width, style] : table_columns) {
        const std::size_t column =
            std::find(csv_columns.begin(), csv_columns.end(), name) - csv_columns.begin();
        if (column >= fields.size()) // A row of release 1.0.
            continue;
        const std::string& field = fields[column];
        const double value = std::strtod(field.c_str(), nullptr);
        if (style == notation::count)
            text += fmt::format("{:>{}}", field, width);
        else if (style == notation::scientific)
            text += fmt::format("{:{}.2e}", value, width);
        else
            text += fmt::format("{:{}.2f}", value, width);
    }
    return text;
}

} // namespace gr::reedmuller::apps
