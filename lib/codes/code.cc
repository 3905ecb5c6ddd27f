// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/code.h>

#include "codes/reed_muller.h"
#include "codes/require.h"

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
    static const std::regex orders(R"(\s*(-?\d{1,6})\s*,\s*(-?\d{1,6})\s*)");
    static const std::regex named(R"(([a-z]\w{0,30})(?:,(\d{1,6})(?:,(\d{1,6}))?)?)");
    std::smatch parts;
    const auto number = [&](int i) { return parts[i].matched ? std::stoi(parts[i]) : 0; };
    if (text.size() < 100 && std::regex_match(text, parts, orders))
        return { number(1), number(2), systematic };
    require(std::regex_match(text, parts, named),
            "a code is r,m such as 3,8 or name[,k[,n]] such as nr,11, not \"",
            text,
            '"');
    require(!systematic, "only RM(r, m) has a systematic option, not ", text);
    return standard_code(parts[1], number(2), number(3));
}

} // namespace gr::reedmuller
