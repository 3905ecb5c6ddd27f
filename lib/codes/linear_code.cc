// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/linear_code.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

code_parameters
describe(std::string name, std::size_t k, const std::vector<linear_code::column>& columns)
{
    bool systematic = true;
    for (std::size_t i = 0; i < k; ++i)
        systematic &= columns[i].taps == 1U << i && columns[i].offset == 0;
    return { std::move(name), columns.size(),   k, linear_code::distance(k, columns),
             systematic,      standard_burst_id };
}

} // namespace

linear_code::linear_code(std::string name, std::size_t k, std::vector<column> columns)
    : code_model(describe(std::move(name), k, columns)), d_columns(std::move(columns))
{
}

std::size_t linear_code::distance(std::size_t k, const std::vector<column>& columns)
{
    // The Hadamard transform of the columns' histogram is n - 2 * weight, by message.
    std::vector<int> spectrum(std::size_t{ 1 } << k);
    for (const auto& column : columns)
        ++spectrum[column.taps];
    for (std::size_t span = 1; span < spectrum.size(); span *= 2)
        for (std::size_t i = span; i < spectrum.size(); i = (i + 1) | span) {
            const int a = spectrum[i - span], b = spectrum[i];
            spectrum[i - span] = a + b;
            spectrum[i] = a - b;
        }
    const int n = columns.size();
    return (n - *std::max_element(spectrum.begin() + 1, spectrum.end())) / 2;
}

std::vector<linear_code::column> linear_code::columns_of(const code& code)
{
    std::vector<uint8_t> message(code.k());
    const auto offsets = code.encode(message);
    std::vector<column> columns(code.n());
    for (std::size_t bit = 0; bit < code.k(); ++bit) {
        message[bit] = 1;
        const auto word = code.encode(message);
        message[bit] = 0;
        for (std::size_t i = 0; i < code.n(); ++i)
            columns[i] = { columns[i].taps | (word[i] ^ offsets[i]) << bit, offsets[i] };
    }
    return columns;
}

void linear_code::encode(const uint8_t* message, uint8_t* word) const
{
    uint32_t bits = 0;
    for (std::size_t i = 0; i < parameters().k; ++i)
        bits |= (message[i] & 1U) << i;
    for (const auto [taps, offset] : d_columns)
        *word++ = __builtin_parity(bits & taps) ^ offset;
}

} // namespace gr::reedmuller
