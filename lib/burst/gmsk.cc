// SPDX-License-Identifier: GPL-3.0-or-later

#include "burst/gmsk.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller::gmsk {
namespace {

constexpr double bandwidth_time = 0.5;

//! A bit turns the phase during this many symbols to each side of its own symbol.
constexpr int spread_symbols = 2;

//! How much of its quarter turn a bit has made, at a time in symbols from its middle. It
//! is the integral of a rectangle behind a Gaussian filter.
double turned_share(double time)
{
    const double deviation = std::sqrt(std::log(2)) / (2 * M_PI * bandwidth_time);
    const auto ramp = [&](double t) {
        const double x = t / deviation;
        return t * std::erfc(-x / M_SQRT2) / 2 +
               deviation * std::exp(-x * x / 2) / std::sqrt(2 * M_PI);
    };
    return ramp(time + 0.5) - ramp(time - 0.5);
}

} // namespace

double main_pulse(double time)
{
    double product = 1;
    for (int bit = 0; bit <= spread_symbols; ++bit)
        product *= std::sin(M_PI / 2 * turned_share(time + 0.5 + bit)) *
                   std::cos(M_PI / 2 * turned_share(time - 0.5 - bit));
    return product;
}

std::vector<uint8_t> precode(const std::vector<std::complex<float>>& symbols)
{
    std::vector<uint8_t> bits(symbols.size() + tail_bits);
    for (std::size_t i = 0; i < symbols.size(); ++i)
        bits[i] = (symbols[i].real() > 0) == (i == 0 || symbols[i - 1].real() > 0);
    return bits;
}

void modulate(const std::vector<uint8_t>& bits,
              std::size_t samples_per_symbol,
              std::size_t first_peak,
              std::vector<std::complex<float>>& samples)
{
    // Time counts from the start of the first bit, and a symbol peaks where its bit ends.
    const int sps = samples_per_symbol, count = bits.size(), ramp = tail_bits;
    const auto sign_of = [&](int bit) {
        return bit < 0 || bit >= count ? 0 : 2 * bits[bit] - 1;
    };
    std::vector<float> shares;
    for (int sample = 0; sample < sps; ++sample)
        for (int near = -spread_symbols; near <= spread_symbols; ++near)
            shares.push_back(turned_share(double(sample) / sps - near - 0.5));

    std::complex<float>* out = &samples[(first_peak - 1 - ramp) * sps];
    int quarters = -1; // The turns of the bits that are over. Symbol -1 lies at -j.
    for (int bit = -ramp; bit < count; ++bit) {
        quarters = (quarters + sign_of(bit - spread_symbols - 1)) % 4;
        const float* share = shares.data();
        for (int sample = 0; sample < sps; ++sample) {
            float phase = quarters;
            for (int near = -spread_symbols; near <= spread_symbols; ++near)
                phase += sign_of(bit + near) * *share++;
            const double time = bit + double(sample) / sps,
                         rise = std::min(time + ramp, count - time) / ramp;
            const float amplitude = rise < 1 ? (1 - std::cos(M_PI * rise)) / 4 : 0.5;
            *out++ = std::polar<float>(amplitude, M_PI / 2 * phase);
        }
    }
}

} // namespace gr::reedmuller::gmsk
