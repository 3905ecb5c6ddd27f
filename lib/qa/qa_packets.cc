// SPDX-License-Identifier: GPL-3.0-or-later

#include "qa.h"

#include "packets/packet_format.h"
#include "packets/word_search.h"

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

QA_TEST(packets_of_many_lengths_share_their_tables_and_build_nothing_twice)
{
    std::mt19937_64 random(1);
    plan_decoder decoder({});
    const auto decode_all = [&](std::size_t first, std::size_t end) {
        for (std::size_t bytes = first; bytes < end; ++bytes) {
            const word_plan plan(packet_code(0.5, true), 8 * bytes);
            const bits packet = random_bits(8 * bytes, random);
            const auto found =
                decoder.decode(plan, soft_values(plan.encode(packet)).data(), {});
            CPPUNIT_ASSERT(std::equal(packet.begin(), packet.end(), found.bits.begin()));
        }
        return decoder.built();
    };
    const auto first = decode_all(1, 300);
    const auto [decoders, tables] = first;
    CPPUNIT_ASSERT(decoders > 100 && tables < 2 * decoders);
    CPPUNIT_ASSERT(decode_all(1, 300) == first);

    // A stream of ever new codes does not grow the memory for ever.
    for (int k = 1; k <= 1024; ++k)
        decoder.decoder_for(sized_code(k, 4096));
    CPPUNIT_ASSERT_LESSEQUAL(std::size_t{ 512 }, decoder.built().first);
}

QA_TEST(words_that_stay_doubtful_do_not_hold_up_the_retries_of_the_others)
{
    const code code = checked_code(128, 256);
    const std::size_t count = 400;
    frames input(code, count, 1.5);
    std::copy_n(input.noise_alone().frame(0), 3 * code.n(), input.soft.begin());
    const word_plan plan(code, count);
    plan_decoder decoder({}, code);
    word_search search(plan, decoder, { input.soft, input.noise });
    CPPUNIT_ASSERT_GREATER(std::size_t{ 12 }, search.open_words());
    search.retry();
    const outcome alone(input, {}, input.noise);
    const bits found = search.found().bits;
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < count; ++i)
        wrong += static_cast<int>(!input.is_message(i, found));
    CPPUNIT_ASSERT_LESSEQUAL(alone.errors + 1, wrong);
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
