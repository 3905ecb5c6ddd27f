// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Frame format 1, from bytes to symbols. docs/formats.md describes it.

#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/modulation.h>

#include <complex>
#include <optional>

namespace gr::reedmuller::frame_format {

using complex = std::complex<float>;

constexpr unsigned version = 1;

// A burst is cells of 17 symbols. After the preamble, each is 16 of data and a pilot.
constexpr std::size_t cell_symbols = 17;
constexpr std::size_t data_per_cell = 16;
constexpr std::size_t preamble_cells = 8;
constexpr std::size_t header_cells = 16;
constexpr std::size_t head_cells = preamble_cells + header_cells;
constexpr std::size_t preamble_symbols = preamble_cells * cell_symbols;
constexpr std::size_t head_symbols = head_cells * cell_symbols;

struct header {
    unsigned version;
    unsigned code_id;
    modulation_type modulation;
    std::size_t packet_bytes;
};

//! The code that protects the header.
const code& header_code();

//! What the header says of a code: 16 r + m, or 255 for a standard code.
unsigned code_id(const code& code);

std::string code_id_name(unsigned id);

std::vector<uint8_t> header_bits(const header& fields);

//! \return nothing if the header's CRC fails.
std::optional<header> parse_header(const std::vector<uint8_t>& bits);

std::size_t max_packet_bytes(const code& code);
std::size_t codewords(const code& code, std::size_t packet_bytes);
std::size_t burst_symbols(const code& code, const header& fields);

//! The packet and its CRC as whole messages.
std::vector<uint8_t> payload_bits(const code& code, std::vector<uint8_t> packet);

//! \return nothing if the payload's CRC fails.
std::optional<std::vector<uint8_t>> parse_payload(const std::vector<uint8_t>& bits,
                                                  std::size_t packet_bytes);

//! The first `count` symbols of a burst with every data symbol 0.
std::vector<complex> known_symbols(std::size_t count);

//! Interleaves, scrambles and maps coded bits into the cells from `first_cell` on.
void place(const std::vector<uint8_t>& bits,
           modulation_type modulation,
           std::size_t first_cell,
           std::vector<complex>& symbols);

//! The other way: the soft values of `count` coded bits.
std::vector<float> take(const std::vector<complex>& symbols,
                        modulation_type modulation,
                        std::size_t first_cell,
                        std::size_t count);

} // namespace gr::reedmuller::frame_format
