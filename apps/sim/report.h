// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "sim/settings.h"
#include "sim/tally.h"

namespace gr::reedmuller::apps {

//! The columns of format 1, in order.
extern const std::vector<std::string> csv_columns;

//! The fields of one point, in the order of csv_columns.
std::vector<std::string>
csv_fields(const settings& settings, double snr_db, const tally& counts);

//! Short enough for any terminal, so that it can be overwritten.
std::string progress_line(const settings& settings, double snr_db, const tally& counts);

//! A point's SNR as it stands in the file.
std::string decibel_field(double decibels);

std::string table_heading(const settings& settings);

//! The main fields of a point as one line for a terminal.
std::string table_row(const std::vector<std::string>& fields);

} // namespace gr::reedmuller::apps
