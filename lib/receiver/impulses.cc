// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/impulses.h"

#include "kernels/vector_kernels.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

// The local level is measured over a piece of this many samples, and over the pieces to
// either side. An impulse is less than half a piece long.
constexpr std::size_t piece = 64;

// In Gaussian noise, size_of() has a median of 1.05 sigma, and the real and imaginary
// parts have a mean magnitude of 0.8 sigma. So both limits are 4.4 sigma, which 2e-5 of
// the samples exceed.
constexpr float most_over_median = 4.2F, most_over_mean = 5.5F;

//! The larger magnitude of the real and the imaginary part. The smaller would be 0 for a
//! clean BPSK signal that lies on an axis.
float size_of(const float* sample)
{
    return std::max(std::abs(sample[0]), std::abs(sample[1]));
}

float median_size(const float* parts)
{
    std::array<float, piece> sizes{};
    for (std::size_t i = 0; i < piece; ++i)
        sizes[i] = size_of(parts + 2 * i);
    std::nth_element(sizes.begin(), sizes.begin() + piece / 2, sizes.end());
    return sizes[piece / 2];
}

} // namespace

float blank_impulses(complex* samples, std::size_t count)
{
    auto* parts = reinterpret_cast<float*>(samples);
    const frame_kernels& kernels = dispatch_kernels().frame;
    const std::size_t pieces = (count + piece - 1) / piece;
    if (count < piece)
        return std::accumulate(parts, parts + 2 * count, 0.0F, [](float most, float x) {
            return std::max(most, std::abs(x));
        });
    // The last piece overlaps the one before it.
    const auto start = [&](std::size_t i) {
        return parts + 2 * std::min(i * piece, count - piece);
    };
    std::vector<float> means(pieces);
    for (std::size_t i = 0; i < pieces; ++i)
        means[i] = kernels.measure(start(i), 2 * piece).sum / (2 * piece);

    float largest = 0;
    for (std::size_t i = 0; i < pieces; ++i) {
        // Compare with the louder neighbour, so that the edge of a strong burst is not
        // taken for an impulse.
        const std::size_t before = i > 0 ? i - 1 : std::min<std::size_t>(1, pieces - 1),
                          after = i + 1 < pieces ? i + 1 : before;
        float* x = start(i);
        float peak = kernels.peak(x, 2 * piece);
        if (peak >
            most_over_mean * std::min(means[i], std::max(means[before], means[after]))) {
            // Impulses raise the means, so the limit itself comes from medians.
            float limit = 0;
            for (const std::size_t near : { before, i, after })
                limit = std::max(limit, most_over_median * median_size(start(near)));
            for (std::size_t j = 0; j < 2 * piece; j += 2)
                if (size_of(x + j) > limit)
                    x[j] = x[j + 1] = 0;
            peak = kernels.peak(x, 2 * piece);
        }
        largest = std::max(largest, peak);
    }
    return largest;
}

float blank_and_normalise(complex* samples, std::size_t count)
{
    const float peak = blank_impulses(samples, count);
    auto* parts = reinterpret_cast<float*>(samples);
    volk_32f_s32f_multiply_32f(
        parts, parts, std::isnormal(peak) ? 1 / peak : 0, 2 * count);
    return peak;
}

} // namespace gr::reedmuller
