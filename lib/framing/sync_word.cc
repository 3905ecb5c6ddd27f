// SPDX-License-Identifier: GPL-3.0-or-later

#include "framing/sync_word.h"

#include "support/require.h"

#include <algorithm>
#include <cstdlib>

namespace gr::reedmuller {
namespace {

// A stored format: docs/formats.md fixes it.
constexpr const char* default_word =
    "0000101010100001011110110110111001111000011000110111010110010001";

// At each position, random data is a perfect copy of a word of b bits with a probability
// of up to 12 / 2^b. For a word of under three bytes, those copies alone would use up the
// allowed rate of false frames.
constexpr std::size_t min_bits = 24;
constexpr std::size_t max_bits = 1024;

// With a side lobe above this share of the peak, fewer than a tenth of the bits tell the
// right position from a wrong position.
constexpr double max_side_lobe = 0.8;

//! The word's autocorrelation at `lag`, summed over only its even or only its odd bits.
int half_correlation(const std::vector<uint8_t>& bits, int parity, int lag)
{
    const int size = bits.size();
    int sum = 0;
    for (int i = parity; i < size; i += 2)
        if (i + lag >= 0 && i + lag < size)
            sum += bits[i] == bits[i + lag] ? 1 : -1;
    return sum;
}

//! The most that the word correlates with itself at a wrong place or rotation.
int largest_side_lobe(const std::vector<uint8_t>& bits, modulation_type modulation)
{
    const int size = bits.size();
    int largest = 0;
    for (int lag = 0; lag < size; ++lag)
        for (const value_shifts& shifts : qpsk_shifts) {
            const bool in_order = shifts[0] == 0;
            if (in_order && lag == 0)
                continue;
            const int even = half_correlation(bits, 0, lag + shifts[0]),
                      odd = half_correlation(bits, 1, lag + shifts[1]);
            if (modulation == modulation_type::qpsk)
                largest = std::max(largest, std::abs(even) + std::abs(odd));
            else if (in_order)
                largest = std::max(largest, std::abs(even + odd));
        }
    return largest;
}

} // namespace

std::vector<uint8_t> parse_sync_word(const std::string& text, modulation_type modulation)
{
    const std::string word = text.empty() ? default_word : text;
    require(word.find_first_not_of("01") == std::string::npos,
            "the sync word must be a string of 0s and 1s, not \"",
            word,
            '"');
    require(word.size() >= min_bits,
            "a sync word of ",
            word.size(),
            " bits is too short to be told from noise and data: use at least ",
            min_bits,
            " bits, or leave it empty for the default of 64");
    require_between("the sync word's length in bits", word.size(), min_bits, max_bits);

    std::vector<uint8_t> bits(word.size());
    std::transform(
        word.begin(), word.end(), bits.begin(), [](char digit) { return digit == '1'; });
    require(largest_side_lobe(bits, modulation) <= max_side_lobe * bits.size(),
            "the sync word ",
            word,
            " looks like a shifted or rotated copy of itself, so it cannot show where a "
            "frame starts: use a word that does not repeat, such as the default");
    return bits;
}

} // namespace gr::reedmuller
