// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include "packets/packet_format.h"

#include <algorithm>

using namespace qa;

namespace {

std::vector<float> soft_values(const bits& words)
{
    std::vector<float> soft(words.size()); // Exactly sized, for the sanitizer.
    std::transform(words.begin(), words.end(), soft.begin(), [](uint8_t bit) {
        return 2 * bit - 1;
    });
    return soft;
}

} // namespace

QA_TEST(every_length_survives_a_round_trip)
{
    std::mt19937_64 random(1);
    for (const code& code : { code(0, 1),
                              code(1, 3),
                              code(2, 5),
                              code(3, 8),
                              standard_code("nr", 11, 20) }) {
        plan_decoder decoder({}, code);
        for (const bool packed : { false, true })
            for (std::size_t length = 0; length < 200; ++length) {
                bits packet(length);
                std::generate(packet.begin(), packet.end(), [&] {
                    return random() & (packed ? 255 : 1);
                });
                const packet_format format{ packed, true };
                const auto soft = soft_values(format.encode(code, packet));
                CPPUNIT_ASSERT_EQUAL(
                    (length * (packed ? 8 : 1) / code.k() + 1) * code.n(), soft.size());
                const auto decoded =
                    format.decode(decoder, code, soft.data(), soft.size(), {});
                CPPUNIT_ASSERT(decoded.packet == packet && decoded.result.ok);
            }
    }
}

QA_TEST(padding_is_a_one_and_then_zeros_after_the_highest_bit_first)
{
    const code code(2, 4);
    const packet_format format{ true, true };
    CPPUNIT_ASSERT(format.encode(code, { 0xc5 }) ==
                   code.encode({ 1, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0 }));
}

QA_TEST(damaged_padding_is_not_ok)
{
    plan_decoder decoder({}, code(2, 4));
    const packet_format format{ true, true };
    for (const bits& message : { bits(11), bits(11, 1) }) {
        const auto soft = soft_values(code(2, 4).encode(message));
        CPPUNIT_ASSERT(
            !format.decode(decoder, code(2, 4), soft.data(), soft.size(), {}).result.ok);
    }
}

QA_TEST(packets_past_the_limits_are_refused)
{
    const packet_format bytes{ true, true }, raw_bits{ false, false };
    assert_refused("between 0 and 524280",
                   [&] { bytes.encode(code(3, 8), bits(65536)); });
    assert_refused("between 0 and 16777216",
                   [&] { bytes.encode(code(0, 12), bits(600)); });
    assert_refused("multiples of k = 93",
                   [&] { raw_bits.encode(code(3, 8), bits(100)); });
    assert_refused("0 or 1", [&] { raw_bits.encode(code(0, 2), { 2 }); });
}
