// SPDX-License-Identifier: GPL-3.0-or-later

#include "common/program.h"

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <fcntl.h>
#include <iostream>
#include <sstream>
#include <system_error>
#include <unistd.h>

namespace gr::reedmuller::apps {

namespace po = boost::program_options;

std::optional<po::variables_map> parse_flags(int argc,
                                             char** argv,
                                             const std::string& name,
                                             const std::string& usage,
                                             po::options_description flags,
                                             bool quiet)
{
    flags.add_options()("help,h", "show this help")("version", "show the version");
    // Abbreviations would stop working whenever a flag is added.
    const int style =
        po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
    po::variables_map values;
    po::store(po::command_line_parser(argc, argv)
                  .options(flags)
                  .positional({})
                  .style(style)
                  .run(),
              values);

    std::ostringstream answer;
    if (values.count("help") != 0)
        answer << "Usage: " << name << ' ' << usage << "\n\n" << flags;
    else if (values.count("version") != 0)
        answer << name << ' ' << REEDMULLER_VERSION << '\n';
    else
        return po::notify(values), values;
    if (!quiet)
        print(answer.str());
    return std::nullopt;
}

int guard(const std::string& name, const std::function<void()>& body)
{
    std::signal(SIGPIPE, SIG_IGN); // A closed pipe gets a message like any other fault.
    // A file that took the number of a closed standard stream would get our printed text.
    // Each open() takes the lowest free number, and a write to it then fails.
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream)
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", O_RDONLY);
    try {
        body();
        return 0;
    } catch (const std::exception& error) {
        // The message may quote input, and must stay one line.
        std::string message = error.what();
        std::replace_if(
            message.begin(), message.end(), [](unsigned char c) { return c < ' '; }, '?');
        std::cerr << name + ": " + message + '\n';
        return dynamic_cast<const std::logic_error*>(&error) ? 2 : 1;
    }
}

void print(const std::string& text)
{
    if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
        throw std::system_error(
            errno, std::generic_category(), "cannot write to standard output");
}

} // namespace gr::reedmuller::apps
