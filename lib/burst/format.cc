// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/format.h"

#include "codes/require.h"
#include "packets/packet_format.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <numeric>

namespace gr::reedmuller::frame_format {
namespace {

constexpr std::size_t length_bits = 12, field_bits = 24, header_crc_bits = 13;
constexpr std::size_t crc_bytes = 4;
constexpr std::size_t max_coded_bits = std::size_t{ 1 } << 18;

uint32_t header_crc(uint32_t fields)
{
    boost::crc_basic<header_crc_bits> crc(0x1cf5, 0x1fff);
    for (std::size_t bit = field_bits; bit-- > 0;)
        crc.process_bit((fields >> bit & 1) != 0);
    return crc.checksum();
}

std::vector<uint8_t> with_crc(std::vector<uint8_t> packet)
{
    boost::crc_32_type crc;
    crc.process_bytes(packet.data(), packet.size());
    for (std::size_t i = 0; i < crc_bytes; ++i)
        packet.push_back(crc.checksum() >> (8 * i));
    return packet;
}

//! Element i of the sequence of x^15 + x^14 + 1, as +-1.
float scrambler(std::size_t i)
{
    constexpr std::size_t period = 32767;
    static const auto sequence = [] {
        std::vector<int8_t> signs(period);
        unsigned state = 0x5d39;
        for (int8_t& sign : signs) {
            state = (state << 1 | ((state >> 14 ^ state >> 13) & 1)) & 0x7fff;
            sign = (state & 1) != 0 ? 1 : -1;
        }
        return signs;
    }();
    return sequence[i % period];
}

std::size_t bits_per_cell(modulation_type modulation)
{
    return data_per_cell * (modulation == modulation_type::qpsk ? 2 : 1);
}

std::size_t cells_for(std::size_t bits, modulation_type modulation)
{
    return (bits + bits_per_cell(modulation) - 1) / bits_per_cell(modulation);
}

//! Calls visit(bit, symbol, is_imaginary, sign) for each slot of whole cells.
template <class Visitor>
void for_slots(std::size_t bits,
               modulation_type modulation,
               std::size_t first_cell,
               Visitor visit)
{
    const std::size_t slots = cells_for(bits, modulation) * bits_per_cell(modulation);
    // A stride near the golden section spreads a fade evenly over all codewords.
    std::size_t stride = slots * 382 / 1000;
    while (std::gcd(stride, slots) != 1)
        ++stride;

    const std::size_t qpsk = modulation == modulation_type::qpsk ? 1 : 0;
    for (std::size_t slot = 0, bit = 0; slot < slots; ++slot) {
        const std::size_t data = slot >> qpsk, symbol = first_cell * cell_symbols + data +
                                                        data / data_per_cell;
        const bool imaginary = (slot & qpsk) != 0;
        visit(bit, symbol, imaginary, scrambler(symbol + (imaginary ? 16384 : 0)));
        bit += stride;
        bit -= bit >= slots ? slots : 0;
    }
}

} // namespace

const code& header_code()
{
    static const code code(2, 8);
    return code;
}

unsigned code_id(const code& code)
{
    return code.r() < 0 ? 255 : 16 * code.r() + code.m();
}

std::string code_id_name(unsigned id)
{
    return id == 255 ? "a standard code" : concat("RM(", id / 16, ',', id % 16, ')');
}

std::vector<uint8_t> header_bits(const header& fields)
{
    const uint64_t qpsk = fields.modulation == modulation_type::qpsk ? 1 : 0;
    uint64_t word = ((fields.version << 8 | fields.code_id) << 1 | qpsk) << length_bits |
                    fields.packet_bytes;
    word = word << header_crc_bits | header_crc(word);
    std::vector<uint8_t> bits(field_bits + header_crc_bits);
    for (auto bit = bits.rbegin(); bit != bits.rend(); ++bit, word >>= 1)
        *bit = word & 1;
    return bits;
}

std::optional<header> parse_header(const std::vector<uint8_t>& bits)
{
    uint64_t word = 0;
    for (const uint8_t bit : bits)
        word = word << 1 | (bit & 1);
    const uint32_t fields = word >> header_crc_bits;
    if (header_crc(fields) != word % (1U << header_crc_bits))
        return std::nullopt;
    return header{ fields >> (length_bits + 9),
                   fields >> (length_bits + 1) & 0xff,
                   (fields >> length_bits & 1) != 0 ? modulation_type::qpsk
                                                    : modulation_type::bpsk,
                   fields % (1U << length_bits) };
}

std::size_t max_packet_bytes(const code& code)
{
    return std::min(max_coded_bits / code.n() * code.k() / 8 - crc_bytes,
                    (std::size_t{ 1 } << length_bits) - 1);
}

std::size_t codewords(const code& code, std::size_t packet_bytes)
{
    return (8 * (packet_bytes + crc_bytes) + code.k() - 1) / code.k();
}

std::size_t burst_symbols(const code& code, const header& fields)
{
    return head_symbols +
           cell_symbols * cells_for(codewords(code, fields.packet_bytes) * code.n(),
                                    fields.modulation);
}

std::vector<uint8_t> payload_bits(const code& code, std::vector<uint8_t> packet)
{
    const std::size_t size = codewords(code, packet.size()) * code.k();
    auto bits = to_bits(with_crc(std::move(packet)));
    bits.resize(size);
    return bits;
}

std::optional<std::vector<uint8_t>> parse_payload(const std::vector<uint8_t>& bits,
                                                  std::size_t packet_bytes)
{
    auto bytes = to_bytes(bits);
    bytes.resize(packet_bytes + crc_bytes);
    std::vector<uint8_t> packet(bytes.begin(), bytes.begin() + packet_bytes);
    if (with_crc(packet) != bytes)
        return std::nullopt;
    return packet;
}

std::vector<complex> known_symbols(std::size_t count)
{
    std::vector<complex> symbols(count);
    for (std::size_t i = 0; i < count; ++i)
        if (i < preamble_symbols || i % cell_symbols == data_per_cell)
            symbols[i] = scrambler(i);
    return symbols;
}

void place(const std::vector<uint8_t>& bits,
           modulation_type modulation,
           std::size_t first_cell,
           std::vector<complex>& symbols)
{
    const float level = modulation == modulation_type::qpsk ? M_SQRT1_2 : 1;
    for_slots(bits.size(),
              modulation,
              first_cell,
              [&](std::size_t bit, std::size_t symbol, bool imaginary, float sign) {
                  const float value =
                      bit < bits.size() && bits[bit] != 0 ? sign * level : -sign * level;
                  symbols[symbol] += imaginary ? complex(0, value) : complex(value, 0);
              });
}

std::vector<float> take(const std::vector<complex>& symbols,
                        modulation_type modulation,
                        std::size_t first_cell,
                        std::size_t count)
{
    std::vector<float> soft(count);
    for_slots(count,
              modulation,
              first_cell,
              [&](std::size_t bit, std::size_t symbol, bool imaginary, float sign) {
                  if (bit < count)
                      soft[bit] = sign * (imaginary ? symbols[symbol].imag()
                                                    : symbols[symbol].real());
              });
    return soft;
}

} // namespace gr::reedmuller::frame_format
