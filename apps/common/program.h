// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <boost/program_options.hpp>

#include <functional>
#include <optional>
#include <string>

namespace gr::reedmuller::apps {

/*!
 * \brief Reads the flags, and adds --help and --version to them.
 * \return nothing if one of those two has been answered.
 */
std::optional<boost::program_options::variables_map>
parse_flags(int argc,
            char** argv,
            const std::string& name,
            const std::string& usage,
            boost::program_options::options_description flags,
            bool quiet = false);

//! Runs `body`. An exception becomes one line on standard error and a non-zero status.
int guard(const std::string& name, const std::function<void()>& body);

//! Writes to standard output at once. \throws std::system_error if that fails.
void print(const std::string& text);

} // namespace gr::reedmuller::apps
