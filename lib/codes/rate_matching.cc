// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/rate_matching.h"

#include "codes/linear_code.h"
#include "support/require.h"
#include "support/split_mix.h"

#include <algorithm>
#include <numeric>

namespace gr::reedmuller {
namespace {

// Cutting neighbouring positions would take whole codewords of low weight with them, so
// the order is pseudo-random. One order serves all sizes, which keeps near sizes alike.
row_layout
shuffled_layout(const mother_code& mother, std::size_t free_bits, std::size_t n)
{
    row_layout layout{ std::vector<uint16_t>(mother.n()), 0, mother.k() - free_bits };
    layout.sent = std::min(n, mother.n() - layout.known);
    auto& order = layout.positions;
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](uint16_t a, uint16_t b) {
        return std::pair(!mother.keeps(a), split_mix(a)) <
               std::pair(!mother.keeps(b), split_mix(b));
    });
    // The kept positions past the free bits are the known ones: they follow the sent.
    std::rotate(order.begin() + free_bits,
                order.begin() + mother.k(),
                order.begin() + layout.sent + layout.known);
    return layout;
}

// The keys of the message add up to 0. So the inverse of a codeword has the right check
// bits inverted, and fails the check.
std::vector<uint16_t> check_keys(std::size_t k, std::size_t check_bits)
{
    std::vector<uint16_t> keys;
    for (std::size_t i = 0; check_bits > 0 && i < k; ++i)
        keys.push_back((split_mix(i) ^ split_mix((i + 1) % k)) % (1U << check_bits));
    for (std::size_t bit = 0; bit < check_bits; ++bit)
        keys.push_back(1U << bit);
    return keys;
}

//! A systematic code: the message, its check bits, and then the mother's parity bits.
class matched_code final : public tree_code
{
public:
    using tree_code::tree_code;

    void encode(const uint8_t* message, uint8_t* word) const override
    {
        const std::size_t k = parameters().k, n = parameters().n, sent = layout().sent;
        const uint16_t* positions = layout().positions.data();
        mother_code::word_buffer packed;
        std::fill_n(packed.begin(), packed_size(mother().n()) / 8, 0);
        const auto set = [&](std::size_t row, unsigned bit) {
            packed[positions[row] / 64] |= uint64_t{ bit & 1 } << positions[row] % 64;
        };
        for (std::size_t i = 0; i < k; ++i)
            set(i, message[i]);
        const unsigned check =
            layout().check_bits > 0 ? layout().syndrome(message, k) : 0;
        for (std::size_t bit = 0; bit < layout().check_bits; ++bit)
            set(k + bit, check >> bit);
        mother().complete(packed);
        for (std::size_t i = 0; i < sent; ++i)
            word[i] = packed[positions[i] / 64] >> positions[i] % 64 & 1;
        for (std::size_t i = sent; i < n; i += sent)
            std::copy_n(word, std::min(sent, n - i), word + i);
    }

    void recover(const uint8_t* packed_rows, uint8_t* message) const override
    {
        unpack_bits(packed_rows, parameters().k, message);
    }
};

} // namespace

row_rule listed_rule::rule() const
{
    row_rule result{ {}, least };
    std::copy_if(std::begin(blocks),
                 std::end(blocks),
                 std::back_inserter(result.blocks),
                 [](const auto& block) { return block.bits > 0; });
    return result;
}

void require_size(const std::string& function, int k, int n)
{
    require_between((function + ": k").c_str(), k, 1, max_sized_k);
    require(n >= k && n <= static_cast<int>(max_sized_n),
            function,
            ": n must be between k = ",
            k,
            " and ",
            max_sized_n,
            ", not ",
            n);
}

code rate_matched(code_parameters parameters,
                  const row_rule& rule,
                  std::size_t check_bits)
{
    const std::size_t k = parameters.k, n = parameters.n;
    const mother_code mother(rule);
    row_layout layout = shuffled_layout(mother, k + check_bits, n);
    layout.check_bits = check_bits;
    layout.check_keys = check_keys(k, check_bits);

    const std::size_t erased = mother.n() - layout.sent - layout.known;
    parameters.systematic = true;
    parameters.d = (mother.d() - std::min(erased, mother.d() - 1)) * (n / layout.sent);
    const auto make = [&] {
        return code_model::wrap(
            std::make_shared<matched_code>(parameters, mother, layout));
    };
    if (k <= linear_code::max_k)
        parameters.d = linear_code::distance(k, linear_code::columns_of(make()));
    return make();
}

} // namespace gr::reedmuller
