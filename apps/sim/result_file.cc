// SPDX-License-Identifier: GPL-3.0-or-later

#include "sim/result_file.h"

#include "sim/report.h"

#include <boost/algorithm/string.hpp>
#include <boost/tokenizer.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>
#include <unistd.h>
#include <utility>

namespace gr::reedmuller::apps {
namespace {

std::string csv_line(const csv_row& row)
{
    std::string line;
    for (const std::string& field : row)
        line += (field.find(',') == std::string::npos ? field : '"' + field + '"') + ',';
    line.back() = '\n';
    return line;
}

void check_numbers(const csv_row& row, std::size_t line)
{
    for (std::size_t i = 0; i < row.size(); ++i) {
        const std::string& column = csv_columns[i];
        if (column == "code" || column == "channel" || column == "label" ||
            column == "settings")
            continue;
        const bool is_count = column == "frames" || boost::ends_with(column, "errors");
        char* end = nullptr;
        const double value = std::strtod(row[i].c_str(), &end);
        if (row[i].empty() || *end != '\0' || !std::isfinite(value) ||
            (is_count && !boost::all(row[i], boost::is_digit())))
            throw std::runtime_error(
                fmt::format("line {} has \"{}\" for {}, which is not a plain number",
                            line,
                            row[i],
                            column));
    }
}

std::system_error cannot_write(const std::string& path, int error)
{
    return { error, std::generic_category(), "cannot write " + path };
}

} // namespace

//! The header and the rows. Release 1.0 wrote the columns up to "settings".
std::vector<csv_row> parse_results(const std::string& text)
{
    const csv_row first_columns(
        csv_columns.begin(),
        std::find(csv_columns.begin(), csv_columns.end(), "settings") + 1);
    const std::string byte_order_mark = "\xef\xbb\xbf";
    std::istringstream lines(
        text.substr(boost::starts_with(text, byte_order_mark) ? 3 : 0));
    const boost::escaped_list_separator<char> commas("", ",", "\"");

    std::vector<csv_row> rows;
    std::size_t number = 1;
    for (std::string line; std::getline(lines, line); ++number) {
        const boost::tokenizer<boost::escaped_list_separator<char>> fields(line, commas);
        csv_row row(fields.begin(), fields.end());
        for (std::string& field : row)
            boost::trim(field);
        if (boost::join(row, "").empty())
            continue;
        if (rows.empty() && row != csv_columns && row != first_columns)
            throw std::runtime_error(fmt::format(
                "line {} is not the header that reedmuller-sim writes", number));
        if (!rows.empty() && row.size() != rows.front().size())
            throw std::runtime_error(fmt::format("line {} has {} fields, not {}",
                                                 number,
                                                 row.size(),
                                                 rows.front().size()));
        if (!rows.empty())
            check_numbers(row, number);
        rows.push_back(std::move(row));
    }
    return rows;
}

result_file::result_file(std::string path) : d_path(std::move(path))
{
    std::ostringstream contents;
    if (std::error_code unknown; std::filesystem::is_regular_file(d_path, unknown))
        contents << std::ifstream(d_path, std::ios::binary).rdbuf();
    const std::string text = contents.str();
    try {
        d_rows = parse_results(text);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format(
            "cannot add to {}: {}; mend it or name another file", d_path, error.what()));
    }

    d_descriptor = open(d_path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (d_descriptor < 0)
        throw cannot_write(d_path, errno);
    if (!text.empty() && text.back() != '\n')
        d_prefix = "\n";
    if (d_rows.empty())
        write_all(csv_line(d_rows.emplace_back(csv_columns)));
}

result_file::~result_file() { close(d_descriptor); }

std::optional<csv_row> result_file::find(const csv_row& wanted) const
{
    for (auto next = d_rows.begin() + 1; next != d_rows.end(); ++next) {
        const csv_row& row = *next;
        bool same = true;
        for (std::size_t i = 0; i < row.size(); ++i) {
            const std::string& column = csv_columns[i];
            if (column == "snr_db")
                same &= decibel_field(std::strtod(row[i].c_str(), nullptr)) == wanted[i];
            else if (column == "label" || column == "settings")
                same &= row[i] == boost::trim_copy(wanted[i]);
        }
        if (same)
            return row;
    }
    return std::nullopt;
}

void result_file::append(const csv_row& row)
{
    const csv_row kept(row.begin(), row.begin() + d_rows.front().size());
    write_all(csv_line(kept));
    d_rows.push_back(kept);
}

// One write, so that a kill cannot leave half a row. A full disk can: that is undone.
void result_file::write_all(const std::string& text)
{
    const std::string all = std::exchange(d_prefix, "") + text;
    const off_t size_before = lseek(d_descriptor, 0, SEEK_END);
    const ssize_t written = write(d_descriptor, all.data(), all.size());
    if (written != static_cast<ssize_t>(all.size())) {
        const int error = written < 0 ? errno : ENOSPC;
        if (written > 0 && ftruncate(d_descriptor, size_before) != 0)
            throw cannot_write(d_path + ", whose last line is now incomplete", error);
        throw cannot_write(d_path, error);
    }
    fsync(d_descriptor); // A pipe cannot, and need not.
}

} // namespace gr::reedmuller::apps
