// SPDX-License-Identifier: GPL-3.0-or-later

#include "packets/packet_format.h"

#include "support/packed_bits.h"
#include "support/require.h"

#include <algorithm>

namespace gr::reedmuller {

std::vector<uint8_t> to_bits(const std::vector<uint8_t>& bytes)
{
    std::vector<uint8_t> bits(8 * bytes.size());
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        const uint64_t highest_first = __builtin_bswap64(unpacked_byte[bytes[i]]);
        std::memcpy(&bits[8 * i], &highest_first, 8);
    }
    return bits;
}

std::vector<uint8_t> to_bytes(const std::vector<uint8_t>& bits)
{
    std::vector<uint8_t> bytes(bits.size() / 8);
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        std::array<uint8_t, 8> lowest_first{};
        std::reverse_copy(&bits[8 * i], &bits[8 * i] + 8, lowest_first.begin());
        bytes[i] = pack_byte(lowest_first.data());
    }
    return bytes;
}

void check_bits(const std::vector<uint8_t>& bits)
{
    require(std::all_of(bits.begin(), bits.end(), [](uint8_t bit) { return bit <= 1; }),
            "unpacked bits must be 0 or 1");
}

std::vector<uint8_t> packet_format::encode(const code& code,
                                           const std::vector<uint8_t>& packet) const
{
    const std::size_t size = packet.size() * (packed ? 8 : 1);
    const std::size_t codewords = size / code.k() + (pad ? 1 : 0);
    require_between("the packet's length in bits", size, pad ? 0 : code.k(), max_bits);
    require_between(
        "the packet's length in coded bits", codewords * code.n(), 0, max_coded_bits);
    if (!packed)
        check_bits(packet);

    std::vector<uint8_t> bits = packed ? to_bits(packet) : packet;
    if (pad) {
        bits.push_back(1);
        bits.resize(codewords * code.k());
    }
    return code.encode(bits);
}

packet_format::decoded packet_format::decode(plan_decoder& decoder,
                                             const code& code,
                                             const float* soft,
                                             std::size_t size,
                                             const noise_level& noise) const
{
    const std::size_t n = code.n(), k = code.k(), codewords = size / n;
    require(size > 0 && size % n == 0,
            "the number of soft values must be a positive multiple of n = ",
            n,
            ", not ",
            size);
    require_between("the number of soft values",
                    size,
                    n,
                    std::min(max_coded_bits, (max_bits / k + 1) * n));
    require(pad || !packed || codewords * k % 8 == 0,
            codewords * k,
            " bits without padding are not whole bytes");

    auto [bits, results, result] = decoder.decode({ code, codewords }, soft, noise);

    if (pad) {
        const auto last_codeword = bits.rbegin() + k;
        const auto marker = std::find(bits.rbegin(), last_codeword, 1);
        const std::size_t length = bits.rend() - marker - 1;
        if (marker != last_codeword && (!packed || length % 8 == 0))
            bits.resize(length);
        else
            result.ok = false;
    }
    return { packed ? to_bytes(bits) : bits, result };
}

} // namespace gr::reedmuller
