// SPDX-License-Identifier: GPL-3.0-or-later

#include "sim/settings.h"

#include "common/program.h"
#include "sim/list_decoder.h"
#include "sim/packet_frames.h"

#include <gnuradio/reedmuller/decoder.h>

#include <boost/algorithm/string.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

namespace gr::reedmuller::apps {
namespace {

namespace po = boost::program_options;
using namespace std::string_literals;

constexpr std::size_t max_points = 1000;
constexpr double max_decibels = 100;
constexpr double max_count = 1e15;
constexpr double max_bytes = 4099; // The longest packet of a burst, with its CRC.

//! The flag of each decoder option. The simulator's own --seed and --threads differ.
const struct {
    const char *flag, *option, *help;
} decoder_flags[] = {
    { "preset", "preset", "default, thorough or paper" },
    { "permutations", "permutations", "the most passes for a frame, L" },
    { "group", "group", "affine or layers" },
    { "fast-nodes", "fast_nodes", "true or false" },
    { "engine", "engine", "simd or volk" },
    { "branch-and-bound", "branch_and_bound", "true or false" },
    { "threshold-probability",
      "threshold_probability",
      "how often the threshold may reject the sent word; 0 is off" },
    { "threshold-method", "threshold_method", "exact or clt" },
    { "repetitions",
      "repetitions",
      "stop at this many returns of the best word; 0 is off" },
    { "acceptance-level", "acceptance_level", "stop at these log-odds; 0 is off" },
    { "allowed-messages",
      "allowed_messages",
      "send and decode only these, such as 4,8,17" },
    { "max-error-probability",
      "max_error_probability",
      "count a frame above it as rejected; 1 is off" },
    { "permutation-seed", "seed", "chooses the permutations" },
};

po::options_description describe_flags()
{
    const auto text = [](const char* name) {
        return po::value<std::string>()->value_name(name);
    };
    const auto count = [](double value, const char* shown) {
        return po::value<double>()->value_name("N")->default_value(value, shown);
    };
    po::options_description flags("Options", 90);
    auto add = flags.add_options();
    add("code",
        text("CODE")->required(),
        "checked,k,n for k bits in n, r,m for RM(r, m), sized,k,n, a standard code "
        "such as nr,11, or a packet code such as checked,1/4");
    add("bytes",
        po::value<double>()->value_name("N"),
        "for a packet code, the length of the packets; each counts as one frame");
    add("systematic", po::bool_switch(), "use the systematic form of RM(r, m)");
    add("ebn0", text("DB"), "Eb/N0 points: 2 or 1,2,4 or first:step:last");
    add("esn0", text("DB"), "the points as Es/N0");
    add("snr", text("DB"), "the points as amplitude^2 / noise variance");
    add("channel", text("NAME")->default_value("awgn"), "awgn, rayleigh, bsc or bec");
    add("noise",
        text("HOW"),
        "what the decoder knows of the noise variance: true, estimated or withheld (true "
        "for awgn, else withheld)");
    add("errors", count(100, "100"), "end a point at this many frame errors");
    add("min-frames", count(0, "0"), "but not before this many frames");
    add("max-frames", count(1e8, "1e8"), "and at the latest after this many");
    add("seed", count(1, "1"), "chooses the messages and the noise");
    add("threads", count(0, "0"), "threads in each process; 0 is one for each core");
    add("csv", text("FILE"), "append to this file, and skip the points that it has");
    add("label", text("TEXT"), "the name of the curve in plots");
    add("decoder",
        text("NAME")->default_value("permutation"),
        "permutation, or a baseline: sc, sc-exact or scl");
    add("list-size", count(32, "32"), "the list of scl, up to 256");
    for (const auto& [flag, option, help] : decoder_flags)
        add(flag, text("VALUE"), help);
    return flags;
}

[[noreturn]] void refuse(const std::string& why) { throw std::invalid_argument(why); }

std::string choice(const po::variables_map& values,
                   const char* flag,
                   const std::vector<std::string>& choices)
{
    auto value = values[flag].as<std::string>();
    if (std::find(choices.begin(), choices.end(), value) == choices.end())
        refuse(fmt::format(
            "--{} must be one of {}, not \"{}\"", flag, fmt::join(choices, ", "), value));
    return value;
}

uint64_t whole(const po::variables_map& values, const char* flag, double low, double high)
{
    const auto value = values[flag].as<double>();
    if (!(value >= low && value <= high) || value != std::floor(value))
        refuse(fmt::format("--{} must be a whole number between {:g} and {:g}, not {:g}",
                           flag,
                           low,
                           high,
                           value));
    return value;
}

std::vector<std::string> split(const std::string& text, const char* separator)
{
    std::vector<std::string> parts;
    return boost::split(parts, text, boost::is_any_of(separator));
}

std::vector<double> parse_points(const std::string& flag, const std::string& text)
{
    const auto decibels = [&](const std::string& number) {
        double value = 0;
        if (!boost::conversion::try_lexical_convert(number, value) ||
            !(std::abs(value) <= max_decibels))
            refuse(fmt::format("--{0}: \"{1}\" is not a number between -{2} and {2} dB",
                               flag,
                               number,
                               max_decibels));
        return value;
    };
    std::vector<double> points;
    for (const std::string& item : split(text, ",")) {
        const auto range = split(item, ":");
        if (range.size() != 1 && range.size() != 3)
            refuse(
                fmt::format("--{}: a range is first:step:last, not \"{}\"", flag, item));
        const double first = decibels(range.front()), last = decibels(range.back());
        const double step = range.size() == 3 ? decibels(range[1]) : 1;
        const double steps = (last - first) / step + 1e-9;
        if (!(steps >= 0 && points.size() + steps < max_points))
            refuse(fmt::format("--{}: \"{}\" must give between 1 and {} points",
                               flag,
                               item,
                               max_points));
        for (int i = 0; i <= steps; ++i)
            points.push_back(first + i * step);
    }
    return points;
}

std::vector<double> snr_points(const po::variables_map& values, const code& code)
{
    const std::map<std::string, double> offsets = { { "snr", 0 },
                                                    { "esn0", 10 * std::log10(2.0) },
                                                    { "ebn0", snr_db_at(code, 0) } };
    if (values.count("snr") + values.count("esn0") + values.count("ebn0") != 1)
        refuse("give exactly one of --ebn0, --esn0 and --snr");
    std::vector<double> points;
    for (const auto& [flag, offset] : offsets)
        if (values.count(flag) != 0)
            for (const double point : parse_points(flag, values[flag].as<std::string>()))
                points.push_back(point + offset);
    return points;
}

//! \return the flags that would choose this decoder again.
std::string read_decoder(const po::variables_map& values, settings& result)
{
    result.algorithm =
        choice(values, "decoder", { "permutation", "sc", "sc-exact", "scl" });
    const bool baseline = result.algorithm != "permutation";
    if (result.algorithm == "scl")
        result.list_size = whole(values, "list-size", 1, list_decoder::max_list_size);
    else if (!values["list-size"].defaulted())
        refuse("--list-size needs --decoder scl");
    for (const auto& [flag, option, help] : decoder_flags)
        if (values.count(flag) != 0) {
            if (baseline)
                refuse(fmt::format(
                    "--{} does not apply to --decoder {}", flag, result.algorithm));
            result.options.set(option, values[flag].as<std::string>());
        }

    if (baseline) {
        if (result.code.r() < 0)
            refuse(fmt::format("--decoder {} needs a code r,m", result.algorithm));
        const bool list = result.algorithm == "scl";
        result.label = list ? fmt::format("scl-{}", result.list_size) : result.algorithm;
        return " --decoder " + result.algorithm +
               (list ? fmt::format(" --list-size {}", result.list_size) : "");
    }
    if (!result.packets)
        result.options = decoder(result.code, result.options).options();
    else if (!result.options.allowed_messages.empty())
        refuse("--allowed-messages does not apply to a packet code");
    const auto items = result.options.items();
    const std::map<std::string, std::string> in_force(items.begin(), items.end());
    result.label = in_force.at("preset");
    if (result.packets)
        result.label += fmt::format(", {} bytes", result.code.k() / 8);
    const bool limited = result.packets || result.options.max_error_probability < 1 ||
                         decoder(result.code).options().max_error_probability < 1;
    std::string flags;
    for (const auto& [flag, option, help] : decoder_flags)
        // Left out when it is off by default, so that the rows of release 1.0 still
        // match.
        if (!in_force.at(option).empty() &&
            (option != "max_error_probability"s || limited))
            flags += fmt::format(" --{} {}", flag, in_force.at(option));
    return flags;
}

settings with_code(const po::variables_map& values, const std::string& text)
{
    const bool systematic = values["systematic"].as<bool>();
    const bool has_rate = text.find_first_of("/.") != std::string::npos;
    if (values.count("bytes") == 0 && !has_rate)
        return settings(parse_code(text, systematic));
    const packet_code packets = parse_packet_code(text);
    if (values.count("bytes") == 0)
        refuse("a packet code needs --bytes, the length of its packets");
    if (systematic)
        refuse("--systematic does not apply to a packet code");
    settings result(code_model::wrap(
        std::make_shared<packet_frames>(packets, whole(values, "bytes", 1, max_bytes))));
    result.packets = packets;
    return result;
}

int usable_cores()
{
#ifdef __linux__
    // Fewer than the machine has, under mpirun or taskset.
    if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
        return CPU_COUNT(&cores);
#endif
    return std::max(std::thread::hardware_concurrency(), 1U);
}

} // namespace

std::optional<settings> settings::parse(int argc, char** argv, bool quiet)
{
    const auto parsed = parse_flags(argc,
                                    argv,
                                    "reedmuller-sim",
                                    "--code CODE --ebn0 DB [OPTION]...\nMeasure error "
                                    "rates by Monte Carlo simulation.",
                                    describe_flags(),
                                    quiet);
    if (!parsed)
        return std::nullopt;
    const po::variables_map& values = *parsed;

    const auto code_text = boost::erase_all_copy(values["code"].as<std::string>(), " ");
    const bool systematic = values["systematic"].as<bool>();
    settings result = with_code(values, code_text);
    result.snr_db = snr_points(values, result.code);

    const std::vector<std::string> channels = { "awgn", "rayleigh", "bsc", "bec" };
    result.channel_name = choice(values, "channel", channels);
    result.channel = static_cast<channel_type>(
        std::find(channels.begin(), channels.end(), result.channel_name) -
        channels.begin());
    result.noise = result.channel == channel_type::awgn ? "true" : "withheld";
    if (values.count("noise") != 0)
        result.noise = choice(values, "noise", { "true", "estimated", "withheld" });

    result.errors = whole(values, "errors", 1, max_count);
    result.max_frames = whole(values, "max-frames", 1, max_count);
    result.min_frames = whole(values, "min-frames", 0, result.max_frames);
    result.seed = whole(values, "seed", 0, max_count);
    result.threads = whole(values, "threads", 0, decoder_options::max_threads);
    if (result.threads == 0)
        result.threads = usable_cores();

    const std::string decoder = read_decoder(values, result);
    result.flags =
        fmt::format("--code {}{} --channel {} --noise {}{} --errors {} "
                    "--min-frames {} --max-frames {} --seed {}",
                    code_text,
                    result.packets ? fmt::format(" --bytes {}", result.code.k() / 8)
                    : systematic   ? " --systematic"
                                   : "",
                    result.channel_name,
                    result.noise,
                    decoder,
                    result.errors,
                    result.min_frames,
                    result.max_frames,
                    result.seed);
    if (values.count("csv") != 0)
        result.csv = values["csv"].as<std::string>();
    if (values.count("label") != 0)
        result.label = values["label"].as<std::string>();
    if (result.label.find_first_of("\"\r\n") != std::string::npos)
        refuse("--label must be one line without double quotes");
    return result;
}

} // namespace gr::reedmuller::apps
