// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/sized_code.h"

#include "codes/linear_code.h"
#include "support/require.h"
#include "support/split_mix.h"

#include <algorithm>
#include <numeric>

namespace gr::reedmuller {
namespace {

constexpr uint8_t sized_burst_id = 254;

// Places that are cut in a row would take whole codewords of low weight with them, so
// they are scattered. One order serves all sizes, which keeps neighbours alike.
row_layout scatter(const mother_code& mother, std::size_t k, std::size_t n)
{
    row_layout layout{ std::vector<uint16_t>(mother.n()), 0, mother.k() - k };
    layout.sent = std::min(n, mother.n() - layout.known);
    auto& order = layout.positions;
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](uint16_t a, uint16_t b) {
        return std::pair(!mother.keeps(a), split_mix(a)) <
               std::pair(!mother.keeps(b), split_mix(b));
    });
    // The kept positions past the message are the known ones: they follow the sent.
    std::rotate(order.begin() + k,
                order.begin() + mother.k(),
                order.begin() + layout.sent + layout.known);
    return layout;
}

//! The message comes first in the codeword, so no two messages can share one.
class sized final : public tree_code
{
public:
    using tree_code::tree_code;

    void encode(const uint8_t* message, uint8_t* word) const override
    {
        const std::size_t k = parameters().k, n = parameters().n, sent = layout().sent;
        const uint16_t* positions = layout().positions.data();
        mother_code::word_buffer packed;
        std::fill_n(packed.begin(), packed_size(mother().n()) / 8, 0);
        for (std::size_t i = 0; i < k; ++i)
            packed[positions[i] / 64] |= uint64_t{ message[i] & 1U } << positions[i] % 64;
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

code rate_matched(const row_rule& rule, std::size_t k, std::size_t n)
{
    const mother_code mother(rule);
    const row_layout layout = scatter(mother, k, n);
    const std::size_t erased = mother.n() - layout.sent - layout.known;
    const std::size_t least_d =
        (mother.d() - std::min(erased, mother.d() - 1)) * (n / layout.sent);
    code_parameters parameters{
        concat("sized(", n, ',', k, ')'), n, k, least_d, true, sized_burst_id
    };
    const auto make = [&] {
        return code_model::wrap(std::make_shared<sized>(parameters, mother, layout));
    };
    if (k <= linear_code::max_k)
        parameters.d = linear_code::distance(k, linear_code::columns_of(make()));
    return make();
}

code sized_code(int k, int n)
{
    require_between("sized_code: k", k, 1, max_sized_k);
    require(n >= k && n <= static_cast<int>(max_sized_n),
            "sized_code: n must be between k = ",
            k,
            " and ",
            max_sized_n,
            ", not ",
            n);
    return rate_matched(mother_for(k, n), k, n);
}

} // namespace gr::reedmuller
