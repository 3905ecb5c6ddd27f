// SPDX-License-Identifier: GPL-3.0-or-later

// The options by name, for Python, GRC and the programs.

#include <gnuradio/reedmuller/decoder_options.h>

#include "support/require.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <limits>
#include <sstream>

namespace gr::reedmuller {
namespace {

//! A number whose text is empty while it is left to the code.
template <class Number>
struct or_by_code {
    Number& value;
};
template <class Number>
or_by_code(Number&) -> or_by_code<Number>;

//! Calls visitor(name, member) for each option.
template <class Options, class Visitor>
void visit(Options& options, Visitor visitor)
{
    visitor("preset", options.preset);
    visitor("permutations", options.permutations);
    visitor("group", options.group);
    visitor("fast_nodes", options.fast_nodes);
    visitor("engine", options.engine);
    visitor("branch_and_bound", options.branch_and_bound);
    visitor("threshold_probability", options.threshold_probability);
    visitor("threshold_method", options.threshold_method);
    visitor("repetitions", options.repetitions);
    visitor("acceptance_level", options.acceptance_level);
    visitor("allowed_messages", options.allowed_messages);
    visitor("seed", options.seed);
    visitor("threads", options.threads);
    visitor("max_error_probability", or_by_code{ options.max_error_probability });
}

using name_list = std::vector<std::string>;
name_list names(preset_type) { return { "default", "paper", "thorough" }; }
name_list names(group_type) { return { "layers", "affine" }; }
name_list names(engine_type) { return { "volk", "simd" }; }
name_list names(threshold_method) { return { "exact", "clt" }; }
name_list names(bool) { return { "false", "true" }; }

std::string one_of(const name_list& choices)
{
    std::string text;
    for (std::size_t i = 0; i < choices.size(); ++i)
        text += concat(i == 0                   ? ""
                       : i + 1 < choices.size() ? ", "
                                                : " or ",
                       '"',
                       choices[i],
                       '"');
    return text;
}

// Apple's libc++ lacks from_chars() and to_chars() for a double. So streams do their
// work, in the classic locale, because a user's locale may have a decimal comma.

std::string written(double value, std::ios::fmtflags notation, int decimals)
{
    std::ostringstream out;
    out.imbue(std::locale::classic());
    out.setf(notation, std::ios::floatfield);
    out << std::setprecision(decimals) << value;
    return out.str();
}

std::optional<double> number_in(const std::string& text)
{
    if (text == "nan" || text == "inf" || text == "-inf") // Not every stream reads these.
        return std::stod(text);
    std::istringstream in(text);
    in.imbue(std::locale::classic());
    double value = 0;
    if (in >> std::noskipws >> value && in.eof())
        return value;
    return std::nullopt;
}

//! The shortest text that gives the value back. Result files hold it, so it is the very
//! text of to_chars().
std::string shortest(double value)
{
    std::string scientific = written(value, std::ios::scientific, 0);
    if (!std::isfinite(value))
        return scientific;
    int decimals = 0;
    while (number_in(scientific) != value &&
           decimals + 1 < std::numeric_limits<double>::max_digits10)
        scientific = written(value, std::ios::scientific, ++decimals);
    const int exponent = std::stoi(scientific.substr(scientific.find('e') + 1));
    std::string fixed = written(value, std::ios::fixed, std::max(decimals - exponent, 0));
    return fixed.size() <= scientific.size() ? fixed : scientific;
}

template <class T>
constexpr bool is_named = std::is_enum_v<T> || std::is_same_v<T, bool>;

template <class T>
void parse(const std::string& name, const std::string& text, T& value)
{
    if constexpr (is_named<T>) {
        const name_list choices = names(value);
        const bool digit = std::is_same_v<T, bool> && (text == "0" || text == "1");
        const auto found = digit ? choices.begin() + (text[0] - '0')
                                 : std::find(choices.begin(), choices.end(), text);
        require(found != choices.end(),
                name,
                " must be ",
                one_of(choices),
                ", not \"",
                text,
                '"');
        value = static_cast<T>(found - choices.begin());
    } else if constexpr (std::is_integral_v<T>) {
        const char* end = text.data() + text.size();
        const auto [stop, error] = std::from_chars(text.data(), end, value);
        // Too large is left to the option's own check, which names its range.
        if (std::is_signed_v<T> && error == std::errc::result_out_of_range) {
            value = std::numeric_limits<T>::max();
            return;
        }
        const auto range = std::is_signed_v<T>
                               ? ""
                               : concat(" from 0 to ", std::numeric_limits<T>::max());
        require(error == std::errc() && stop == end,
                name,
                " must be a whole number",
                range,
                ", not \"",
                text,
                '"');
    } else {
        const std::optional<double> number = number_in(text);
        require(number.has_value(), name, " must be a number, not \"", text, '"');
        value = number.value_or(0);
    }
}

template <class T>
void parse(const std::string& name, const std::string& text, std::optional<T>& value)
{
    if (text.empty())
        value.reset();
    else
        parse(name, text, value.emplace());
}

void parse(const std::string& name, const std::string& text, or_by_code<double> number)
{
    if (text.empty())
        number.value = decoder_options::by_code;
    else
        parse(name, text, number.value);
}

void parse(const std::string& name, std::string text, std::vector<uint32_t>& values)
{
    std::replace(text.begin(), text.end(), ',', ' ');
    std::istringstream words(text);
    values.clear();
    for (std::string word; words >> word;)
        parse(name, word, values.emplace_back());
}

template <class T>
std::string print(const T& value)
{
    if constexpr (is_named<T>)
        return names(value)[static_cast<int>(value)];
    else if constexpr (std::is_integral_v<T>)
        return std::to_string(value);
    else
        return shortest(value);
}

template <class T>
std::string print(const std::optional<T>& value)
{
    return value ? print(*value) : "";
}

std::string print(or_by_code<const double> number)
{
    return number.value == decoder_options::by_code ? "" : print(number.value);
}

std::string print(const std::vector<uint32_t>& values)
{
    std::string text;
    for (const uint32_t value : values)
        text += (text.empty() ? "" : ",") + print(value);
    return text;
}

} // namespace

void decoder_options::set(const std::string& name, const std::string& value)
{
    std::string others;
    bool found = false;
    visit(*this, [&](const std::string& option, auto&& member) {
        if (option == name) {
            parse(name, value, member);
            found = true;
        }
        others += (others.empty() ? "" : ", ") + option;
    });
    require(found, "unknown decoder option \"", name, "\": choose from ", others);
}

std::vector<std::pair<std::string, std::string>> decoder_options::items() const
{
    std::vector<std::pair<std::string, std::string>> result;
    visit(*this, [&](const char* name, const auto& member) {
        result.emplace_back(name, print(member));
    });
    return result;
}

} // namespace gr::reedmuller
