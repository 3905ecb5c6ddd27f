// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/payload.h"

#include "codes/code_model.h"
#include "packets/packet_format.h"
#include "support/require.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <numeric>

namespace gr::reedmuller {
namespace {

using frame_format::crc_bytes;

// These numbers are part of the burst formats, and must not change.
// The first limit is for format 1, and the second for formats 2 and 3.
constexpr std::size_t most_coded_bits[] = { 1 << 18, 1 << 19 };

// Format 2 adds a parity word to a packet of this many words or more. With fewer words, a
// parity word costs more energy than it saves.
constexpr std::size_t least_words_for_parity = 10;

// Below this rate, the payload can be decoded at an SNR where a single prefix would be
// missed.
constexpr double least_rate_for_one_prefix = 0.2;

// A long packet in format 3 works at a lower SNR, so its prefix is repeated up to a
// higher rate. The copies cost such a packet less than 0.1 dB.
constexpr std::size_t long_packet_bytes = 1024;
constexpr double least_long_rate_for_one_prefix = 0.25;

//! All rates, in the order of their numbers in a header of format 2 or 3.
const std::vector<packet_code>& all_rates()
{
    static const auto rates = [] {
        std::vector<packet_code> all;
        for (int below = 1; below <= packet_code::max_denominator; ++below)
            for (int above = 1; above <= below; ++above)
                if (std::gcd(above, below) == 1)
                    all.emplace_back(static_cast<double>(above) / below);
        return all;
    }();
    return rates;
}

bool names_a_rate(const frame_format::header& fields)
{
    return (fields.version == 2 || fields.version == 3) &&
           fields.code_id < all_rates().size();
}

std::vector<uint8_t> with_crc(std::vector<uint8_t> packet)
{
    boost::crc_32_type crc;
    crc.process_bytes(packet.data(), packet.size());
    for (std::size_t i = 0; i < crc_bytes; ++i)
        packet.push_back(crc.checksum() >> (8 * i));
    return packet;
}

word_plan plan_for(const burst_code& coding, std::size_t bits)
{
    if (const auto* one = std::get_if<code>(&coding))
        return { *one, (bits + one->k() - 1) / one->k() };
    return { std::get<packet_code>(coding), bits };
}

} // namespace

std::string name_of(const burst_code& coding)
{
    return std::visit([](const auto& either) { return either.name(); }, coding);
}

frame_format::header header_for(const burst_code& coding)
{
    if (const auto* one = std::get_if<code>(&coding))
        return { 1, code_model::of(*one).parameters().burst_id, {}, 0 };
    const auto& scheme = std::get<packet_code>(coding);
    const auto found =
        std::find(all_rates().begin(), all_rates().end(), packet_code(scheme.rate()));
    return { scheme.checked() ? 3U : 2U,
             static_cast<unsigned>(found - all_rates().begin()),
             {},
             0 };
}

std::optional<burst_code> named_by(const frame_format::header& fields)
{
    const int r = fields.code_id / 16, m = fields.code_id % 16;
    if (fields.version == 1 && m >= std::max(r, 1) && m <= code::max_m)
        return code(r, m);
    if (names_a_rate(fields))
        return packet_code(all_rates()[fields.code_id].rate(), fields.version == 3);
    return std::nullopt;
}

std::string describe_code(const frame_format::header& fields)
{
    if (const auto named = named_by(fields))
        return name_of(*named);
    if (fields.version == 1 && fields.code_id == checked_burst_id)
        return "a checked code of one size";
    if (fields.version == 1 && fields.code_id == sized_burst_id)
        return "a sized code";
    if (fields.version == 1 && fields.code_id == standard_burst_id)
        return "a standard code";
    return concat("the unknown code ", fields.code_id);
}

std::size_t prefixes_of(const frame_format::header& fields)
{
    const double least_rate =
        fields.version == 3 && fields.packet_bytes >= long_packet_bytes
            ? least_long_rate_for_one_prefix
            : least_rate_for_one_prefix;
    const bool slow =
        names_a_rate(fields) && all_rates()[fields.code_id].rate() < least_rate;
    return slow ? frame_format::max_prefixes : 1;
}

std::vector<frame_format::complex> symbols_of_burst(const frame_format::header& fields,
                                                    const std::vector<uint8_t>& coded)
{
    using namespace frame_format;
    auto symbols = known_symbols(burst_symbols(coded.size(), fields.modulation), fields);
    place(coded, fields.modulation, prefix_cells, symbols);
    return with_prefixes(std::move(symbols), prefixes_of(fields));
}

std::size_t longest_packet(const burst_code& coding)
{
    const std::size_t most = most_coded_bits[coding.index()];
    const auto* one = std::get_if<code>(&coding);
    const auto* scheme = std::get_if<packet_code>(&coding);
    const std::size_t bits = one ? most / one->n() * one->k()
                                 : most * scheme->numerator() / scheme->denominator();
    return std::min(bits / 8 - crc_bytes, frame_format::max_packet_bytes);
}

payload::payload(const burst_code& coding, std::size_t packet_bytes)
    : d_packet_bytes(packet_bytes),
      d_plan(plan_for(coding, 8 * (packet_bytes + crc_bytes))),
      d_adds_parity(header_for(coding).version == 2 && words() >= least_words_for_parity)
{
    if (d_adds_parity)
        d_plan.add_parity_word();
}

std::vector<uint8_t> payload::encode(const std::vector<uint8_t>& packet) const
{
    return d_plan.encode(to_bits(with_crc(packet)));
}

std::optional<std::vector<uint8_t>>
payload::if_crc_passes(const std::vector<uint8_t>& bits) const
{
    auto bytes = to_bytes(bits);
    bytes.resize(d_packet_bytes + crc_bytes);
    std::vector<uint8_t> packet(bytes.begin(), bytes.begin() + d_packet_bytes);
    return with_crc(packet) == bytes ? std::optional(packet) : std::nullopt;
}

std::optional<std::vector<uint8_t>> payload::parse(plan_decoder::decoded& found) const
{
    std::vector<uint8_t>& bits = found.bits;
    const std::vector<uint8_t> errors = d_plan.syndrome(bits);
    bits.resize(d_plan.first_bit(words()));
    if (auto packet = if_crc_passes(bits); packet || !d_adds_parity)
        return packet;

    // If one word is wrong, it is among the least sure. So each of those is mended in
    // turn.
    for (const std::size_t word : least_sure(
             { found.results.begin(), found.results.begin() + words() }, suspects)) {
        std::vector<uint8_t> mended = bits;
        const auto message = d_plan.mended(bits, word, errors);
        std::copy(message.begin(), message.end(), &mended[d_plan.first_bit(word)]);
        if (auto packet = if_crc_passes(mended)) {
            bits = std::move(mended);
            return packet;
        }
    }
    return std::nullopt;
}

} // namespace gr::reedmuller
