// SPDX-License-Identifier: GPL-3.0-or-later

#include "bench/sections.h"
#include "common/program.h"

#include <gnuradio/reedmuller/decoder.h>

#include <fmt/format.h>
#include <volk/volk.h>

#include <algorithm>
#include <fstream>

using namespace gr::reedmuller::apps;
namespace po = boost::program_options;

namespace {

using section = std::pair<std::string, void (*)(int)>;

std::string processor_name()
{
    std::ifstream info("/proc/cpuinfo");
    for (std::string line; std::getline(info, line);)
        if (line.rfind("model name", 0) == 0 || line.rfind("Model", 0) == 0)
            return line.substr(std::min(line.find(':') + 2, line.size()));
    return "unknown";
}

void run(int argc, char** argv)
{
    const std::vector<section> sections = {
        { "headline", bench_headline },   { "channels", bench_channels },
        { "limits", bench_limits },       { "scaling", bench_scaling },
        { "flowgraph", bench_flowgraph }, { "standard", bench_standard_codes }
    };
    const std::string names =
        "headline, channels, limits, scaling, flowgraph or standard";
    po::options_description flags("Options", 90);
    auto add = flags.add_options();
    add("only", po::value<std::string>()->value_name("TABLE"), names.c_str());
    add("rounds",
        po::value<int>()->value_name("N")->default_value(31),
        "runs behind each median");
    add("isa",
        po::value<std::string>()->value_name("NAME"),
        "force an instruction set, such as AVX2");
    const auto values = parse_flags(argc,
                                    argv,
                                    "reedmuller-bench",
                                    "[OPTION]...\nTime the decoder beside GNU Radio's "
                                    "polar_decoder_sc, on the same frames.",
                                    flags);
    if (!values)
        return;

    const int rounds = values->at("rounds").as<int>();
    if (rounds < 1 || rounds > 10000)
        throw std::invalid_argument(
            fmt::format("--rounds must be between 1 and 10000, not {}", rounds));
    const auto wanted = [&](const section& table) {
        return values->count("only") == 0 ||
               values->at("only").as<std::string>() == table.first;
    };
    if (std::none_of(sections.begin(), sections.end(), wanted))
        throw std::invalid_argument("--only must be " + names);
    if (values->count("isa") != 0)
        setenv("REEDMULLER_ISA", values->at("isa").as<std::string>().c_str(), 1);

    print(fmt::format("CPU: {}\nInstruction set: {} (VOLK: {})\n",
                      processor_name(),
                      gr::reedmuller::instruction_set(),
                      volk_get_machine()));
    for (const section& table : sections)
        if (wanted(table)) {
            print("\n");
            table.second(rounds);
        }
}

} // namespace

int main(int argc, char** argv)
{
    return guard("reedmuller-bench", [&] { run(argc, argv); });
}
