// SPDX-License-Identifier: GPL-3.0-or-later

#include "firmware/encoder_tables.h"

#include "burst/gmsk.h"
#include "burst/payload.h"
#include "codes/tree_code.h"
#include "framing/sync_word.h"
#include "packets/interleaver.h"
#include "packets/packet_format.h"
#include "packets/scrambler.h"
#include "support/require.h"

namespace gr::reedmuller {
namespace {

std::vector<uint8_t> padded_bytes(std::vector<uint8_t> bits)
{
    bits.resize((bits.size() + 7) / 8 * 8);
    return to_bytes(bits);
}

std::size_t longest_in_one_word(const packet_code& scheme)
{
    std::size_t bytes = 0;
    while (payload(scheme, bytes + 1).words() == 1)
        ++bytes;
    return bytes;
}

} // namespace

encoder_tables::encoder_tables(const code& code)
{
    require(code_model::of(code).tree() != nullptr,
            "only checked codes and Reed-Muller or sized codes can be exported, not ",
            code.name());
    describe_word(code);
    std::vector<uint8_t> frame = parse_sync_word("");
    first_slot = frame.size();
    slots = code.n();
    const std::vector<uint8_t> mask = frame_mask(code.n(), true);
    frame.insert(frame.end(), mask.begin(), mask.end());
    blank = padded_bytes(frame);
}

encoder_tables::encoder_tables(const packet_code& scheme, std::size_t packet_bytes)
{
    using namespace frame_format;
    require(scheme.checked(),
            "only a checked packet code can be exported, such as checked,1/4, not ",
            scheme.name());
    if (packet_bytes > max_packet_bytes || payload(scheme, packet_bytes).words() > 1)
        throw std::invalid_argument(concat("a packet must be one codeword, which with ",
                                           scheme.name(),
                                           " holds ",
                                           longest_in_one_word(scheme),
                                           " bytes at most, not ",
                                           packet_bytes));
    describe_word(payload(scheme, packet_bytes).plan().runs().front().code);

    header fields = header_for(scheme);
    fields.modulation = modulation_type::gmsk;
    fields.packet_bytes = packet_bytes;
    const auto symbols = symbols_of_burst(fields, std::vector<uint8_t>(coded_bits));
    first_slot = prefixes_of(fields) * prefix_symbols;
    slots = (symbols.size() - first_slot) / cell_symbols * data_per_cell;
    stride = interleaver_stride(slots);
    blank = padded_bytes(gmsk::precode(symbols));
}

void encoder_tables::describe_word(const code& code)
{
    const tree_code& tree = *code_model::of(code).tree();
    const row_layout& layout = tree.layout();
    message_bits = code.k();
    check_bits = layout.check_bits;
    coded_bits = code.n();
    systematic = code.systematic();
    sent_places.assign(layout.positions.begin(), layout.positions.begin() + layout.sent);
    check_keys.assign(layout.check_keys.begin(), layout.check_keys.end() - check_bits);

    std::vector<uint8_t> kept;
    for (std::size_t row = 0; row < tree.mother().n(); ++row)
        kept.push_back(tree.mother().keeps(row));
    kept_rows = padded_bytes(kept);
    // Every family puts its message at the first of its positions that are kept rows.
    for (const uint16_t place : layout.positions)
        if (kept[place] != 0 && message_places.size() < message_bits + check_bits)
            message_places.push_back(place);
}

} // namespace gr::reedmuller
