// SPDX-License-Identifier: GPL-3.0-or-later

#include "oracle.h"

#include <algorithm>
#include <numeric>

using namespace qa;

namespace {

void assert_matches_brute_force(const code& code, std::vector<uint32_t> allowed)
{
    const auto words = all_codewords(code);
    const frames input(code, 20, 0);
    decoder_options restricted;
    restricted.allowed_messages = allowed;
    if (allowed.empty()) {
        allowed.resize(words.size());
        std::iota(allowed.begin(), allowed.end(), 0);
    }

    const outcome ours(input, restricted);
    CPPUNIT_ASSERT(code.encode(ours.messages) == ours.words);
    for (std::size_t i = 0; i < input.count; ++i) {
        std::vector<std::pair<double, uint32_t>> costs;
        costs.reserve(allowed.size());
        for (const uint32_t message : allowed)
            costs.emplace_back(cost(input.frame(i), words[message].data(), code.n()),
                               message);
        std::partial_sort(costs.begin(), costs.begin() + 2, costs.end());
        const bits& best = words[costs[0].second];
        CPPUNIT_ASSERT_MESSAGE(
            code.name(), std::equal(best.begin(), best.end(), &ours.words[i * code.n()]));
        CPPUNIT_ASSERT_DOUBLES_EQUAL(-costs[0].first, ours.results[i].metric, 1e-3);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            costs[1].first - costs[0].first, ours.results[i].margin, 1e-3);
    }
    for_each_instruction_set([&] { CPPUNIT_ASSERT(outcome(input, restricted) == ours); });
}

} // namespace

// The distances are those of the best linear codes, or as the standards' authors give.
QA_TEST(the_codes_have_their_known_minimum_distance)
{
    const std::pair<const char*, std::size_t> distances[] = {
        { "nr,6", 16 },    { "nr,10", 12 },    { "nr,11", 10 }, { "tfci", 12 },
        { "lte20,1", 20 }, { "lte20,13", 4 },  { "tetra", 8 },  { "dvbs2", 32 },
        { "dvbs2x", 24 },  { "nr,11,64", 20 },
    };
    for (const auto& [name, d] : distances)
        CPPUNIT_ASSERT_EQUAL_MESSAGE(name, d, parse_code(name).d());
}

QA_TEST(decoding_is_exact_maximum_likelihood)
{
    for (int k = 3; k <= 11; ++k)
        assert_matches_brute_force(standard_code("nr", k), {});
    for (int k = 1; k <= 13; ++k)
        assert_matches_brute_force(standard_code("lte20", k), {});
    for (const char* name :
         { "tfci", "tfci,10,30", "tetra", "dvbs2", "dvbs2x", "nr,7,19", "nr,11,108" })
        assert_matches_brute_force(parse_code(name), {});
}

QA_TEST(only_allowed_messages_are_decoded)
{
    assert_matches_brute_force(standard_code("dvbs2"), { 4, 17, 56, 113 });
    assert_matches_brute_force(standard_code("tetra"), { 0, 16383, 5000 });
    assert_matches_brute_force(code(2, 5), { 1, 2, 40000, 65535 });
}

QA_TEST(rate_matching_repeats_and_truncates_the_codeword)
{
    const bits message = { 1, 0, 1, 1, 0 }, word = standard_code("nr", 5).encode(message);
    for (const int n : { 18, 32, 77 }) {
        const bits sent = standard_code("nr", 5, n).encode(message);
        for (int i = 0; i < n; ++i)
            CPPUNIT_ASSERT_EQUAL(word[i % 32], sent.at(i));
    }
}

QA_TEST(a_code_truncated_to_no_distance_is_never_ok)
{
    const frames input(standard_code("nr", 11, 16), 1, 20);
    const frame_result result = outcome(input, {}).results[0];
    CPPUNIT_ASSERT(input.code.d() == 0 && !result.ok && result.margin < 1e-5);
}

QA_TEST(unknown_names_and_sizes_list_the_valid_ones)
{
    assert_refused("nr, lte20, tfci, tetra, dvbs2, dvbs2x", [] { standard_code("gsm"); });
    assert_refused("between 3 and 11", [] { standard_code("nr", 12); });
    assert_refused("k must be 14", [] { standard_code("tetra", 13); });
    assert_refused("between 11 and 4096", [] { standard_code("nr", 11, 10); });
    assert_refused("between 0 and 127", [] {
        return decoder(standard_code("dvbs2"), options("allowed_messages=128"));
    });
}
