// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/reedmuller/packet_code.h>

#include "packets/interleaver.h"
#include "packets/packet_format.h"
#include "packets/word_search.h"
#include "support/require.h"

#include <cmath>
#include <mutex>
#include <regex>

namespace gr::reedmuller {

packet_code::packet_code(double rate, bool checked) : d_checked(checked)
{
    require(rate >= 1 / (max_denominator + 1e-3) && rate <= 1,
            "packet_code: the rate must be between 1/",
            max_denominator,
            " and 1, not ",
            rate);
    for (int denominator = 2; denominator <= max_denominator; ++denominator) {
        const int numerator = std::max<int>(std::lround(rate * denominator), 1);
        if (std::abs(static_cast<double>(numerator) / denominator - rate) <
            std::abs(this->rate() - rate)) {
            d_numerator = numerator;
            d_denominator = denominator;
        }
    }
}

std::string packet_code::name() const
{
    return concat(d_checked ? "checked," : "rate,", d_numerator, '/', d_denominator);
}

// A packet of whole bytes gives whole coded bytes, since gr-fec's packed encoder drops
// any bits left over. Each further packet bit adds an eighth of the coded bits that a
// further byte would add.
std::size_t packet_code::coded_bits(std::size_t packet_bits) const
{
    const auto coded_bytes = [&](std::size_t bytes) {
        return (bytes * d_denominator + d_numerator - 1) / d_numerator;
    };
    const std::size_t bytes = packet_bits / 8;
    return 8 * coded_bytes(bytes) +
           packet_bits % 8 * (coded_bytes(bytes + 1) - coded_bytes(bytes));
}

std::size_t packet_code::packet_bits(std::size_t coded) const
{
    std::size_t bits = coded / 8 * d_numerator / d_denominator * 8;
    while (coded_bits(bits) < coded)
        ++bits;
    if (coded_bits(bits) != coded)
        throw std::invalid_argument(concat("no packet of ",
                                           name(),
                                           " has ",
                                           coded,
                                           " coded bits: the nearest have ",
                                           coded_bits(bits - 1),
                                           " and ",
                                           coded_bits(bits)));
    return bits;
}

std::vector<uint8_t> packet_code::encode_bits(const std::vector<uint8_t>& bits) const
{
    require_between(
        "the packet's length in bits", bits.size(), 0, packet_format::max_bits);
    const auto words = word_plan(*this, bits.size()).encode(bits);
    std::vector<uint8_t> interleaved(words.size());
    interleave(words.size(), [&](std::size_t slot, std::size_t bit) {
        interleaved[slot] = words[bit];
    });
    return interleaved;
}

std::vector<uint8_t> packet_code::encode(const std::vector<uint8_t>& bytes) const
{
    require_between(
        "the packet's length in bytes", bytes.size(), 0, packet_format::max_bits / 8);
    return encode_bits(to_bits(bytes));
}

packet_code parse_packet_code(const std::string& text)
{
    static const std::regex form(
        R"((?:rate|checked), ?(\d{0,6})(?:\.(\d{1,17})|/(\d{1,6}))?)");
    std::smatch parts;
    require(std::regex_match(text, parts, form),
            "a packet code is such as checked,1/4 or checked,0.4 or rate,1/3, not \"",
            text,
            '"');
    // Read the parts as integers, since the locale may have another decimal point.
    const auto number = [&](int i) {
        return static_cast<double>(std::stoull('0' + parts[i].str()));
    };
    const double above = number(1) + number(2) / std::pow(10, parts[2].length());
    return packet_code(parts[3].matched ? above / number(3) : above,
                       text.rfind("checked", 0) == 0);
}

struct packet_decoder::state {
    packet_code code;
    plan_decoder words;
    std::mutex mutex{};
};

packet_decoder::packet_decoder(const packet_code& code, const decoder_options& options)
    : d_state(new state{ code, plan_decoder(options) })
{
}

packet_decoder::~packet_decoder() = default;

const packet_code& packet_decoder::code() const { return d_state->code; }

decoded_packet
packet_decoder::decode(const float* soft, std::size_t size, const noise_level& noise)
{
    require_between(
        "the number of soft values", size, 0, code().coded_bits(packet_format::max_bits));
    const std::size_t bits = code().packet_bits(size);
    const word_plan plan(code(), bits);
    soft_block words{ std::vector<float>(size), noise };
    interleave(
        size, [&](std::size_t slot, std::size_t bit) { words.values[bit] = soft[slot]; });
    const std::lock_guard lock(d_state->mutex);
    plan_decoder::decoded found;
    if (plan.has_parity()) {
        word_search search(plan, d_state->words, std::move(words));
        if (!search.settled())
            search.retry();
        found = search.found();
    } else {
        found = d_state->words.decode(plan, words.values.data(), noise);
    }
    found.bits.resize(bits);
    return { std::move(found.bits), found.total };
}

bool packet_decoder::saw_hard_bits() const
{
    const std::lock_guard lock(d_state->mutex);
    return d_state->words.saw_hard_bits();
}

} // namespace gr::reedmuller
