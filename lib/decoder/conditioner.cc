// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/conditioner.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

// Errors lie among the weakest n - k samples of a frame, and the other samples are nearly
// certain. So the scale must resolve the weak samples, and may clip the rest. The
// strongest sample that must be resolved is called the deciding sample. On a Gaussian
// channel, the mean of |y| gives such a scale. Otherwise the samples are ranked to find
// the deciding one.

namespace gr::reedmuller {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();

// How many steps the deciding sample should become. Twice as many would saturate the
// first sums of the tree. With half as many, little would be left of it after a chain of
// min-sums.
constexpr float deciding_steps = 2 * faint_steps;

// The upper quartile of |y| over its mean. That ratio is 1.44 for noise, and falls to 1
// as the SNR rises. The value is a tenth lower, because magnitude_of_rank() rounds down.
constexpr float upper_over_mean = 1.15F;

// For a mean between these, sums of samples and their inverses stay finite and normal.
constexpr float least_mean = 1e-15F, most_mean = 1e15F;

// What the largest finite sample and an infinity become, in units of the deciding sample.
// An infinity then outweighs any finite sample, but a float sum that holds a few
// infinities still resolves ordinary samples.
constexpr float largest_finite = 4096, certain = 65536;

std::size_t round_up(std::size_t size, std::size_t multiple)
{
    return (size + multiple - 1) / multiple * multiple;
}

//! Whether all values that are not 0 are one positive number.
bool is_on_or_off(const float* soft, std::size_t n)
{
    const float on = *std::find_if(soft, soft + n, [](float x) { return x != 0; });
    return on > 0 &&
           std::all_of(soft, soft + n, [=](float x) { return x == 0 || x == on; });
}

float from_bits(uint32_t bits)
{
    float value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

} // namespace

// The deciding sample is the median up to rate 1/2, and a quarter of the mean near
// rate 1.
float typical_steps(const code_shape& shape)
{
    const float past_half_rate = std::max(2.0F * shape.k / shape.sent - 1, 0.0F);
    return deciding_steps * (1 + 2 * past_half_rate * past_half_rate);
}

float working_nats_per_step(const code_shape& shape)
{
    // sqrt(snr + 2 / pi) is about the mean of |y|, in deviations of the noise.
    const double snr = shape.working_snr();
    return 2 * std::sqrt(snr * (snr + 2 / M_PI)) / typical_steps(shape);
}

conditioner::conditioner(const code_shape& shape, const vector_kernels& kernels)
    : d_shape(shape),
      d_kernels(kernels),
      d_typical_steps(typical_steps(shape)),
      d_clip(static_cast<uint8_t>(d_typical_steps / 2)),
      d_padded(round_up(shape.n, slot_lanes)),
      d_folded(round_up(shape.sent, slot_lanes)),
      d_normalised(d_folded.size())
{
}

const float* conditioner::pad(const float* soft)
{
    if (d_shape.n == d_padded.size())
        return soft;
    std::copy_n(soft, d_shape.n, d_padded.begin());
    return d_padded.data();
}

const float* conditioner::fold(const float* padded)
{
    const auto [n, sent] = std::pair(d_shape.n, d_shape.sent);
    std::copy_n(padded, sent, d_folded.begin());
    for (std::size_t first = sent; first < n; first += sent) {
        const std::size_t count = std::min(sent, n - first),
                          whole = count / slot_lanes * slot_lanes;
        d_kernels.frame.accumulate(padded + first, whole, d_folded.data());
        if (whole < count) {
            std::array<float, slot_lanes> rest{};
            std::copy_n(padded + first + whole, count - whole, rest.begin());
            d_kernels.frame.accumulate(rest.data(), slot_lanes, &d_folded[whole]);
        }
    }
    return d_folded.data();
}

std::size_t conditioner::steps_size() const { return round_up(d_shape.sent, max_lanes); }

//! The rank of the deciding sample among so many samples, counted from the weakest.
std::size_t conditioner::deciding_rank(std::size_t samples) const
{
    // It is at most two past the median, because the median of only a few samples is
    // often far below the rest.
    return std::min({ d_shape.sent - d_shape.k + 1, samples / 2 + 2, samples });
}

void conditioner::clean(const float* soft,
                        magnitudes found,
                        int8_t* steps,
                        clean_frame& frame)
{
    const std::size_t size = d_folded.size();
    const float* y = pad(soft);
    frame = {};
    frame.mean = found.sum /
                 static_cast<int>(std::max<std::size_t>(padded_size() - found.zeros, 1));
    const std::size_t zeros = found.zeros - (padded_size() - d_shape.n);
    frame.hard_bits =
        zeros >= std::min<float>(d_shape.usual_distance, d_shape.n / 4.0F) &&
        zeros + 1 < d_shape.n && is_on_or_off(soft, d_shape.n);
    float mean = frame.mean;
    if (d_shape.sent < d_shape.n) {
        const float before = found.sum;
        found = d_kernels.frame.measure(y = fold(y), size);
        frame.base_cost = std::isfinite(before) ? (before - found.sum) / 2 : 0;
        mean = found.sum / static_cast<int>(std::max<std::size_t>(size - found.zeros, 1));
    }

    frame.samples = y;
    frame.step_share = 1;
    frame.steps = steps;
    std::fill(steps + size, steps + steps_size(), 0);
    frame.erased = found.zeros - (size - d_shape.sent);
    if (mean > least_mean && mean < most_mean) {
        frame.gain = d_typical_steps / mean;
        frame.unit = mean * (1 / d_typical_steps);
        const std::size_t strong =
            d_kernels.steps.quantise(y, size, -frame.gain, false, steps);
        const std::size_t present = size - found.zeros;
        if (present - strong < deciding_rank(present))
            return;
    }
    rescale(y, frame);
}

//! About the |y| of this rank, where rank 1 is the smallest. `y` is a padded frame whose
//! repeats are added up.
float conditioner::magnitude_of_rank(const float* y, std::size_t rank) const
{
    // Positive floats sort as their bits do, so a rank is found bit by bit. The exponent
    // and two bits more are close enough.
    constexpr uint32_t close_enough = 8;
    uint32_t bits = 0;
    for (uint32_t bit = 1U << 30; bit > std::min(bits, 1U << 23) / close_enough; bit /= 2)
        if (const float trial = from_bits(bits | bit);
            trial < infinity &&
            d_kernels.frame.count_below(y, d_normalised.size(), trial) < rank)
            bits |= bit;
    return from_bits(bits);
}

//! Scales by rank, among the samples that are neither erased nor certain.
void conditioner::rescale(const float* y, clean_frame& frame)
{
    const std::size_t size = d_normalised.size();
    const auto count_below = [&](float limit) {
        return d_kernels.frame.count_below(y, size, limit);
    };
    const std::size_t zeros = count_below(from_bits(1)),
                      finite = count_below(infinity) - zeros;

    const std::size_t upper_rank = finite - finite / 4;
    const float deciding =
        finite > 0 ? magnitude_of_rank(y, zeros + deciding_rank(finite)) : 1;
    const float upper = finite > 0 ? magnitude_of_rank(y, zeros + upper_rank) : 1;

    d_kernels.frame.normalise(
        y, size, deciding, largest_finite, certain, d_normalised.data());
    d_kernels.steps.quantise(
        d_normalised.data(), size, -deciding_steps, true, frame.steps);
    const std::size_t infinities =
        size - d_kernels.frame.count_below(d_normalised.data(), size, certain);
    frame.samples = d_normalised.data();
    frame.gain = deciding_steps;
    // The upper quartile stands in for the mean, which an impulse may have spoilt.
    frame.step_share = std::min(
        deciding / upper * upper_over_mean * d_typical_steps / deciding_steps, 1.0F);
    frame.unit = std::max(deciding / deciding_steps, from_bits(1));
    frame.erased = d_shape.sent - finite - infinities;
    frame.has_infinity = infinities > 0;
}

} // namespace gr::reedmuller
