// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <optional>
#include <string>
#include <vector>

namespace gr::reedmuller::apps {

using csv_row = std::vector<std::string>;

/*!
 * \brief The rows below the header of a result file.
 * \throws std::runtime_error, naming the line, if it is not as the simulator writes it.
 */
std::vector<csv_row> parse_results(const std::string& text);

//! A CSV file that grows by whole rows, each on disk before the next point starts.
class result_file
{
public:
    //! Creates the file, or reads what it holds. \throws std::runtime_error
    explicit result_file(std::string path);
    ~result_file();
    result_file(const result_file&) = delete;
    result_file& operator=(const result_file&) = delete;

    //! The stored row with the same label, SNR and settings as `wanted`.
    std::optional<csv_row> find(const csv_row& wanted) const;

    void append(const csv_row& row);

private:
    void write_all(const std::string& text);

    std::string d_path;
    int d_descriptor = -1;
    std::string d_prefix;        //!< What must come before the next row.
    std::vector<csv_row> d_rows; //!< After the header, which is the first.
};

} // namespace gr::reedmuller::apps
