// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/tree_code.h"
#include "qa.h"

#include "codes/permutations.h"

#include <set>

using namespace qa;

namespace {

std::vector<unsigned> message_rows(const code& code)
{
    std::vector<unsigned> rows;
    for (unsigned row = 0; row < code.n(); ++row)
        if (__builtin_popcount(row) >= code.m() - code.r())
            rows.push_back(row);
    return rows;
}

//! A word is in RM(r, m) if it is orthogonal to the generator of RM(m - r - 1, m).
bool is_codeword(const code& code, const bits& word)
{
    for (unsigned row = 0; row < code.n(); ++row) {
        unsigned parity = 0;
        for (unsigned x = 0; __builtin_popcount(row) > code.r() && x < code.n(); ++x)
            parity ^= (x & row) == x ? word[x] : 0;
        if (parity != 0)
            return false;
    }
    return true;
}

} // namespace

QA_TEST(encoder_multiplies_by_the_kronecker_rows)
{
    std::mt19937_64 random(1);
    for (const code& code : all_codes(code::max_m)) {
        const auto rows = message_rows(code);
        CPPUNIT_ASSERT_EQUAL(rows.size(), code.k());
        CPPUNIT_ASSERT_EQUAL(std::size_t{ 1 } << (code.m() - code.r()), code.d());
        const bits message = random_bits(code.k(), random);
        bits expected(code.n());
        for (std::size_t i = 0; i < rows.size(); ++i)
            for (unsigned x = 0; x < code.n(); ++x)
                expected[x] ^= (x & rows[i]) == x ? message[i] : 0;
        CPPUNIT_ASSERT_MESSAGE(code.name(), code.encode(message) == expected);
    }
}

QA_TEST(systematic_codewords_show_their_message)
{
    std::mt19937_64 random(1);
    for (const code& code : all_codes(10, true)) {
        const bits message = random_bits(code.k(), random), word = code.encode(message);
        bits shown;
        for (const unsigned row : message_rows(code))
            shown.push_back(word[row]);
        CPPUNIT_ASSERT_MESSAGE(code.name(), shown == message && is_codeword(code, word));
    }
}

QA_TEST(permutations_map_codewords_to_codewords)
{
    std::mt19937_64 random(1);
    for (int m = 1; m <= code::max_m; ++m)
        for (const group_type group : { group_type::layers, group_type::affine }) {
            const code code(m / 2, m);
            const permutation_set permutations(
                code_model::of(code).tree()->mother(), group, 300, 1);
            const bits word = code.encode(random_bits(code.k(), random));
            std::vector<uint16_t> positions(code.n());
            for (const std::size_t pass : { 1, 299 }) {
                permutations.positions(pass, positions.data());
                CPPUNIT_ASSERT_EQUAL(code.n(),
                                     std::set(positions.begin(), positions.end()).size());
                bits permuted;
                for (std::size_t x = 0; x < code.n(); ++x) {
                    permuted.push_back(word[positions[x]]);
                }
                CPPUNIT_ASSERT(is_codeword(code, permuted));
            }
        }
}

QA_TEST(a_cycle_splits_the_frame_in_every_way_once)
{
    for (int m = 1; m <= code::max_m; ++m) {
        const std::size_t n = std::size_t{ 1 } << m;
        const permutation_set permutations(
            code_model::of(code(0, m)).tree()->mother(), group_type::affine, n - 1, 7);
        std::vector<uint16_t> positions(n);
        std::set<uint16_t> partners_of_zero;
        for (std::size_t pass = 0; pass < n - 1; ++pass) {
            permutations.positions(pass, positions.data());
            partners_of_zero.insert(positions[n / 2]);
        }
        CPPUNIT_ASSERT_EQUAL(n - 1, partners_of_zero.size());
    }
}

QA_TEST(no_layer_order_comes_twice_before_all_have_come)
{
    const permutation_set permutations(
        code_model::of(code(2, 5)).tree()->mother(), group_type::layers, 120, 1);
    std::set<std::vector<uint16_t>> seen;
    std::vector<uint16_t> positions(32);
    for (std::size_t pass = 0; pass < 120; ++pass) {
        permutations.positions(pass, positions.data());
        CPPUNIT_ASSERT(seen.insert(positions).second);
    }
}

QA_TEST(bad_codes_are_refused_with_the_valid_range)
{
    assert_refused("between 0 and m = 8", [] { return code(9, 8); });
    assert_refused("between 0 and m = 8", [] { return code(-1, 8); });
    assert_refused("between 1 and 12", [] { return code(0, 0); });
    assert_refused("between 1 and 12", [] { return code(3, 13); });
    assert_refused("multiples of k = 93", [] { code(3, 8).encode(bits(94)); });
    assert_refused("such as 3,8", [] { parse_code("3;8"); });
    assert_refused("such as 3,8", [] { parse_code(std::string(100000, '1')); });
}
