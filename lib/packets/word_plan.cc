// SPDX-License-Identifier: GPL-3.0-or-later

#include "packets/word_plan.h"

#include "codes/rate_matching.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace gr::reedmuller {
namespace {

struct split {
    std::size_t words;
    bool has_parity; //!< One of the words is a parity word.
};

//! How a packet is split into checked codewords. docs/formats.md fixes it.
split checked_split(const packet_code& scheme, std::size_t bits)
{
    const std::size_t p = scheme.numerator(), q = scheme.denominator();
    // Each word should fill a mother code. The best mother at low rates holds 541 message
    // bits in 2048. The other limits leave room for rounding and for a parity word.
    const bool low_rate = 3 * p <= q;
    const std::size_t mother = 2 * p <= q ? 2048 : 1024;
    const std::size_t longest =
        std::min(low_rate ? 541 : std::min<std::size_t>(mother * p / q, 896),
                 (max_sized_n - 64) * p / q);
    const std::size_t words = (bits + longest - 1) / longest;
    // A parity word pays if it takes no more than a tenth of the packet, and no more than
    // a quarter of the packet's redundancy. At a low rate, the parity word is an extra
    // word, so that the other words still fit the mother of 541 bits.
    const bool has_parity = words >= 10 && words * (q - p) >= 4 * q;
    return { words + (has_parity && low_rate ? 1 : 0), has_parity };
}

//! How a packet is split into sized codewords.
split sized_split(const packet_code& scheme, std::size_t bits)
{
    // The message sizes of those mothers of 1024 bits that come nearest to the best
    // possible code. A message that just fits such a mother needs up to 0.4 dB less than
    // a slightly longer message.
    constexpr std::size_t good_sizes[] = { 267, 325, 452, 584, 667, 779, 897 };
    constexpr std::size_t longest_mother = 1024, longest_alone = 325;
    const std::size_t p = scheme.numerator(), q = scheme.denominator();
    std::size_t longest = bits <= longest_alone ? longest_alone : good_sizes[0];
    for (const std::size_t size : good_sizes)
        if (size * q <= longest_mother * p)
            longest = std::max(longest, size);
    // The 64 bits are a margin for the rounding of the coded length.
    longest = std::min(longest, (max_sized_n - 64) * p / q);
    return { (bits + longest - 1) / longest, false };
}

//! Keeps the codes, since building a code takes longer than decoding one word.
code cached_code(bool checked, std::size_t k, std::size_t n)
{
    // A packet code has fewer codes than this, for packets of whole bytes. Each takes 6
    // kB at most.
    constexpr std::size_t most_codes = 4096;
    thread_local std::map<std::tuple<bool, std::size_t, std::size_t>, code> kept;
    const std::tuple key(checked, k, n);
    if (const auto found = kept.find(key); found != kept.end())
        return found->second;
    if (kept.size() == most_codes)
        kept.clear();
    return kept.emplace(key, checked ? checked_code(k, n) : sized_code(k, n))
        .first->second;
}

} // namespace

word_plan::word_plan(const packet_code& scheme, std::size_t packet_bits)
{
    const auto [words, has_parity] =
        (scheme.checked() ? checked_split : sized_split)(scheme, packet_bits);
    const std::size_t coded = scheme.coded_bits(packet_bits);
    if (has_parity) {
        const std::size_t data_words = words - 1;
        add(cached_code(true, (packet_bits + data_words - 1) / data_words, coded / words),
            words);
        d_has_parity = true;
        d_coded_bits = coded; // Zeros fill the bits that are left over.
        return;
    }
    for (std::size_t first = 0, end = 0; first < words; first = end) {
        // Where the bits do not divide evenly, the first words take one more each.
        const bool more_k = first < packet_bits % words, more_n = first < coded % words;
        end = std::min(more_k ? packet_bits % words : words,
                       more_n ? coded % words : words);
        add(cached_code(
                scheme.checked(), packet_bits / words + more_k, coded / words + more_n),
            end - first);
    }
}

void word_plan::add(const code& code, std::size_t words)
{
    d_runs.push_back({ code, words });
    for (std::size_t i = 0; i < words; ++i)
        d_starts.push_back(d_starts.back() + code.k());
    d_coded_bits += words * code.n();
}

void word_plan::add_parity_word()
{
    add(code(d_runs.front().code), 1);
    d_has_parity = true;
}

std::vector<uint8_t> word_plan::encode(std::vector<uint8_t> bits) const
{
    bits.resize(message_bits());
    if (d_has_parity) {
        const auto parity = syndrome(bits);
        std::copy_backward(parity.begin(), parity.end(), bits.end());
    }
    std::vector<uint8_t> coded(d_coded_bits);
    const uint8_t* in = bits.data();
    uint8_t* out = coded.data();
    for (const auto& [code, words] : d_runs) {
        code.encode(in, words, out);
        in += words * code.k();
        out += words * code.n();
    }
    return coded;
}

std::vector<uint8_t> word_plan::syndrome(const std::vector<uint8_t>& bits) const
{
    std::vector<uint8_t> sum(d_starts[1]); // The first message is the longest.
    for (std::size_t word = 0; word < words(); ++word) {
        const auto more = mended(bits, word, sum);
        std::copy(more.begin(), more.end(), sum.begin());
    }
    return sum;
}

std::vector<uint8_t> word_plan::mended(const std::vector<uint8_t>& bits,
                                       std::size_t word,
                                       const std::vector<uint8_t>& errors) const
{
    std::vector<uint8_t> message(d_starts[word + 1] - d_starts[word]);
    std::transform(errors.begin(),
                   errors.begin() + message.size(),
                   bits.begin() + d_starts[word],
                   message.begin(),
                   std::bit_xor<>());
    return message;
}

std::deque<std::size_t> least_sure(const std::vector<frame_result>& results,
                                   std::size_t count)
{
    std::vector<std::size_t> order(results.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(results[a].error_probability, -results[a].metric) <
               std::pair(results[b].error_probability, -results[b].metric);
    });
    return { order.end() - count, order.end() };
}

} // namespace gr::reedmuller
