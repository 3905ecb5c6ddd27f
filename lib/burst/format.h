// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The header and the cells of a burst, in every format. docs/formats.md describes them.

#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/modulation.h>

#include <cmath>
#include <complex>
#include <optional>

namespace gr::reedmuller::frame_format {

using complex = std::complex<float>;

// A burst is a row of cells of 17 symbols. After the preamble, each cell has 16 data
// symbols and then a pilot.
constexpr std::size_t cell_symbols = 17;
constexpr std::size_t data_per_cell = 16;
constexpr std::size_t preamble_cells = 8;
constexpr std::size_t header_cells = 16;
//! The prefix is the preamble and the header together.
constexpr std::size_t prefix_cells = preamble_cells + header_cells;
constexpr std::size_t preamble_symbols = preamble_cells * cell_symbols;
constexpr std::size_t prefix_symbols = prefix_cells * cell_symbols;

constexpr std::size_t max_packet_bytes = 4095, crc_bytes = 4;
constexpr unsigned latest_version = 3;

//! At a low rate, the prefix is sent this many times.
constexpr std::size_t max_prefixes = 3;

//! The amplitude of each bit in a symbol of unit energy.
constexpr float bit_amplitude(modulation_type modulation)
{
    return modulation == modulation_type::qpsk ? M_SQRT1_2 : 1;
}

struct header {
    unsigned version;
    unsigned code_id; //!< A code in format 1, and a rate in the others.
    modulation_type modulation;
    std::size_t packet_bytes;
};

//! The code that protects the header.
const code& header_code();

std::vector<uint8_t> header_bits(const header& fields);

//! \return nothing if the header's CRC fails.
std::optional<header> parse_header(const std::vector<uint8_t>& bits);

//! The length of one prefix and a payload, in symbols.
std::size_t burst_symbols(std::size_t coded_bits, modulation_type modulation);

//! The first `count` symbols of a burst with every data symbol 0.
std::vector<complex> known_symbols(std::size_t count);

//! As above, but with the symbols of the header filled in.
std::vector<complex> known_symbols(std::size_t count, const header& fields);

//! Puts copies of the prefix before the symbols, until there are `prefixes`.
std::vector<complex> with_prefixes(std::vector<complex> symbols, std::size_t prefixes);

//! Interleaves, scrambles and maps coded bits into the cells from `first_cell` on.
void place(const std::vector<uint8_t>& bits,
           modulation_type modulation,
           std::size_t first_cell,
           std::vector<complex>& symbols);

//! The inverse of place(): returns the soft values of `count` coded bits.
std::vector<float> take(const std::vector<complex>& symbols,
                        modulation_type modulation,
                        std::size_t first_cell,
                        std::size_t count);

} // namespace gr::reedmuller::frame_format
