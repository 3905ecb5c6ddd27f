// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/announced.h"

#include "noise/capacity.h"
#include "support/require.h"

namespace gr::reedmuller {

using namespace frame_format;

std::size_t announced::symbols() const
{
    return burst_symbols(layout.plan().coded_bits(), header.fields.modulation) +
           (prefixes_of(header.fields) - 1) * prefix_symbols;
}

double announced::least_snr() const
{
    // A code of rate 1 would have no such limit.
    constexpr double highest_rate = 0.99;
    return snr_at_capacity(std::min(8.0 * (header.fields.packet_bytes + crc_bytes) /
                                        layout.plan().coded_bits(),
                                    highest_rate));
}

double announced::least_esn0() const
{
    return least_snr() / (2 * std::pow(bit_amplitude(header.fields.modulation), 2));
}

std::variant<announced, std::string> announce(const header_reader::found& header,
                                              const std::optional<code>& given,
                                              bool any_rate)
{
    const frame_format::header& fields = header.fields;
    if (fields.version < 1 || fields.version > latest_version)
        return concat(
            "the burst has frame format ", fields.version, ", not 1 to ", latest_version);
    if (header.start.sense != 0 && fields.modulation == modulation_type::qpsk)
        return "the burst has the modulation qpsk, not gmsk";
    std::optional<burst_code> coding = named_by(fields);
    if (given && (fields.version == 1 || !any_rate)) {
        if (const frame_format::header ours = header_for(*given);
            fields.version != ours.version || fields.code_id != ours.code_id)
            return concat(
                "the burst has ", describe_code(fields), ", not ", given->name());
        coding = *given;
    }
    if (!coding)
        return concat("the burst has ",
                      describe_code(fields),
                      ", which the receiver must be given");
    if (fields.packet_bytes > longest_packet(*coding))
        return concat("the burst claims ",
                      fields.packet_bytes,
                      " bytes, past the limit of ",
                      longest_packet(*coding));
    return announced{ header,
                      *coding,
                      payload(*coding, fields.packet_bytes),
                      !given && fields.version == 1 };
}

} // namespace gr::reedmuller
