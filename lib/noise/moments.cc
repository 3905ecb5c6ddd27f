// SPDX-License-Identifier: GPL-3.0-or-later

#include "noise/moments.h"

#include "kernels/vector_kernels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::reedmuller {
namespace {

// Short enough for float sums to stay exact to a part in a million.
constexpr std::size_t piece_samples = 2048;

// Zeros are erasures or silence, unless the samples were rounded to integers. Rounding
// makes about as many zeros as it makes of each of the two next values.
std::size_t rounded_zeros(const float* y, std::size_t size, std::size_t zeros)
{
    float smallest = std::numeric_limits<float>::infinity();
    for (std::size_t i = 0; i < size; ++i)
        smallest = y[i] != 0 ? std::min(smallest, std::abs(y[i])) : smallest;
    const std::size_t neighbours =
        std::count_if(y, y + size, [&](float x) { return std::abs(x) == smallest; });
    return std::min(zeros, neighbours - 1);
}

moments of_piece(const frame_kernels& kernels, const float* y, std::size_t size)
{
    std::array<float, piece_samples> finite;
    magnitudes found{ NAN, 0 };
    std::size_t padding = 0;
    if (size % slot_lanes == 0)
        found = kernels.measure(y, size);
    if (!std::isfinite(found.sum)) {
        auto* end = std::copy_if(
            y, y + size, finite.begin(), [](float x) { return std::isfinite(x); });
        size = (size + slot_lanes - 1) / slot_lanes * slot_lanes;
        std::fill(end, finite.begin() + size, 0.0F);
        padding = finite.begin() + size - end;
        y = finite.data();
        found = kernels.measure(y, size);
    }
    const float peak = kernels.peak(y, size);
    if (peak < std::numeric_limits<float>::min())
        return {};

    // A fourth power would leave the range of a float.
    const float gain = 1 / peak;
    const auto [first, second, fourth] = kernels.sum_powers(y, size, gain);
    const double unit = 1.0 / gain, square = unit * unit;
    const std::size_t zeros = found.zeros - padding;
    const std::size_t count =
        size - found.zeros + (zeros > 0 ? rounded_zeros(y, size, zeros) : 0);
    const std::size_t erased = size - count;
    const std::size_t faint =
        kernels.count_below(y, size, moments::faint_share * found.sum / count);
    return { static_cast<double>(count),
             first * unit,
             second * square,
             fourth * square * square,
             static_cast<double>(faint - std::min(faint, erased)),
             peak };
}

} // namespace

moments moments::of(const float* y, std::size_t size)
{
    const frame_kernels& kernels = dispatch_kernels().frame;
    moments total;
    for (std::size_t i = 0; i < size; i += piece_samples)
        total += of_piece(kernels, y + i, std::min(piece_samples, size - i));
    return total;
}

moments& moments::operator+=(const moments& other)
{
    count += other.count;
    first += other.first;
    second += other.second;
    fourth += other.fourth;
    faint += other.faint;
    peak = std::max(peak, other.peak);
    return *this;
}

} // namespace gr::reedmuller
