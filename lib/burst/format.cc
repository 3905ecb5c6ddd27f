// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/format.h"

#include "packets/interleaver.h"
#include "packets/scrambler.h"

#include <boost/crc.hpp>

#include <algorithm>

namespace gr::reedmuller::frame_format {
namespace {

constexpr std::size_t length_bits = 12, field_bits = 24, header_crc_bits = 13;

uint32_t header_crc(uint32_t fields)
{
    boost::crc_basic<header_crc_bits> crc(0x1cf5, 0x1fff);
    for (std::size_t bit = field_bits; bit-- > 0;)
        crc.process_bit((fields >> bit & 1) != 0);
    return crc.checksum();
}

float scrambler(std::size_t i) { return 2 * scrambler_bit(i) - 1; }

std::size_t bits_per_cell(modulation_type modulation)
{
    return data_per_cell * (modulation == modulation_type::qpsk ? 2 : 1);
}

std::size_t cells_for(std::size_t bits, modulation_type modulation)
{
    return (bits + bits_per_cell(modulation) - 1) / bits_per_cell(modulation);
}

//! Calls visit(bit, symbol, is_imaginary, sign) for each slot of the cells that `bits`
//! coded bits take up. A slot holds one bit, and the slots left over are padding.
template <class Visitor>
void for_slots(std::size_t bits,
               modulation_type modulation,
               std::size_t first_cell,
               Visitor visit)
{
    const std::size_t slots = cells_for(bits, modulation) * bits_per_cell(modulation);
    const std::size_t qpsk = modulation == modulation_type::qpsk ? 1 : 0;
    interleave(slots, [&](std::size_t slot, std::size_t bit) {
        const std::size_t data = slot >> qpsk, symbol = first_cell * cell_symbols + data +
                                                        data / data_per_cell;
        const bool imaginary = (slot & qpsk) != 0;
        visit(bit, symbol, imaginary, scrambler(symbol + (imaginary ? 16384 : 0)));
    });
}

} // namespace

const code& header_code()
{
    static const code code(2, 8);
    return code;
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

std::size_t burst_symbols(std::size_t coded_bits, modulation_type modulation)
{
    return prefix_symbols + cell_symbols * cells_for(coded_bits, modulation);
}

std::vector<complex> known_symbols(std::size_t count)
{
    std::vector<complex> symbols(count);
    for (std::size_t i = 0; i < count; ++i)
        if (i < preamble_symbols || i % cell_symbols == data_per_cell)
            symbols[i] = scrambler(i);
    return symbols;
}

std::vector<complex> known_symbols(std::size_t count, const header& fields)
{
    auto symbols = known_symbols(count);
    place(header_code().encode(header_bits(fields)),
          modulation_type::bpsk,
          preamble_cells,
          symbols);
    return symbols;
}

std::vector<complex> with_prefixes(std::vector<complex> symbols, std::size_t prefixes)
{
    const std::vector<complex> prefix(symbols.begin(), symbols.begin() + prefix_symbols);
    for (std::size_t i = 1; i < prefixes; ++i)
        symbols.insert(symbols.begin(), prefix.begin(), prefix.end());
    return symbols;
}

void place(const std::vector<uint8_t>& bits,
           modulation_type modulation,
           std::size_t first_cell,
           std::vector<complex>& symbols)
{
    const float level = bit_amplitude(modulation);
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
