// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/code.h>

#include "codes/reed_muller.h"
#include "support/require.h"

#include <regex>

namespace gr::reedmuller {

code::code(int r, int m, bool systematic)
    : d_model(std::make_shared<reed_muller>(r, m, systematic))
{
}

code::code(std::shared_ptr<const code_model> model) : d_model(std::move(model)) {}

int code::r() const { return d_model->parameters().r; }
int code::m() const { return d_model->parameters().m; }
std::size_t code::n() const { return d_model->parameters().n; }
std::size_t code::k() const { return d_model->parameters().k; }
std::size_t code::d() const { return d_model->parameters().d; }
double code::rate() const { return static_cast<double>(k()) / n(); }
bool code::systematic() const { return d_model->parameters().systematic; }
std::string code::name() const { return d_model->parameters().name; }

void code::encode(const uint8_t* bits, std::size_t frames, uint8_t* words) const
{
    for (std::size_t frame = 0; frame < frames; ++frame)
        d_model->encode(bits + frame * k(), words + frame * n());
}

std::vector<uint8_t> code::encode(const std::vector<uint8_t>& bits) const
{
    require(bits.size() % k() == 0,
            name(),
            " encodes multiples of k = ",
            k(),
            " bits, not ",
            bits.size());
    std::vector<uint8_t> words(bits.size() / k() * n());
    encode(bits.data(), bits.size() / k(), words.data());
    return words;
}

code parse_code(const std::string& text, bool systematic)
{
    constexpr std::size_t longest = 100; // std::regex overflows its stack on long text.
    static const std::regex orders(R"(\s*(-?\d{1,6})\s*,\s*(-?\d{1,6})\s*)");
    static const std::regex printed_orders(
        R"(RM\((\d{1,6}), ?(\d{1,6})\)( systematic)?)");
    static const std::regex printed(R"(([a-z]\w{0,30})\((\d{1,6}), ?(\d{1,6})\))");
    static const std::regex lettered(R"((checked)\(k=(\d{1,6}), ?n=(\d{1,6})\))");
    static const std::regex named(R"(([a-z]\w{0,30})(?:,(\d{1,6})(?:,(\d{1,6}))?)?)");
    std::smatch parts;
    const auto number = [&](int i) { return parts[i].matched ? std::stoi(parts[i]) : 0; };
    if (text.size() < longest && std::regex_match(text, parts, orders))
        return { number(1), number(2), systematic };
    if (text.rfind("<code ", 0) == 0 && text.back() == '>' && text.size() < longest)
        return parse_code(text.substr(6, text.size() - 7), systematic);
    if (std::regex_match(text, parts, printed_orders))
        return { number(1), number(2), systematic || parts[3].matched };
    // A name prints n first, as is the custom, but a command line gives k first.
    const bool n_first = std::regex_match(text, parts, printed);
    const bool checked_rate =
        text.rfind("checked,", 0) == 0 && text.find_first_of("/.") != std::string::npos;
    require(text.rfind("rate,", 0) != 0 && !checked_rate,
            text,
            " is a packet code, which has no one size: give checked,k,n in its place");
    require(n_first || std::regex_match(text, parts, lettered) ||
                std::regex_match(text, parts, named),
            "a code is checked,k,n such as checked,128,256, or r,m such as 3,8, or "
            "sized,k,n, or name[,k[,n]] such as nr,11, not \"",
            text,
            '"');
    const int k = number(n_first ? 3 : 2), n = number(n_first ? 2 : 3);
    if (parts[1] == "checked")
        return checked_code(k, n);
    if (parts[1] == "sized")
        return sized_code(k, n);
    require(!systematic, "only RM(r, m) has a systematic option, not ", text);
    return standard_code(parts[1], k, n);
}

std::string to_string(const code& code)
{
    return code.name() + (code.systematic() && code.r() >= 0 ? " systematic" : "");
}

bool operator==(const code& a, const code& b)
{
    const code_parameters &first = code_model::of(a).parameters(),
                          &second = code_model::of(b).parameters();
    return first.name == second.name && first.systematic == second.systematic;
}

bool operator!=(const code& a, const code& b) { return !(a == b); }

} // namespace gr::reedmuller
