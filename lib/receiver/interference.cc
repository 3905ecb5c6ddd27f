// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/interference.h"

#include "burst/format.h"
#include "support/rough_math.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::reedmuller {
namespace {

// The states of the Markov chain are noise levels that are 6 dB apart, from the usual
// level up to 42 dB above it.
constexpr std::size_t levels = 8;
constexpr float level_step = 4;
using by_level = std::array<float, levels>;

// The transition probabilities from one symbol to the next: from the usual level to a
// given higher level, from a higher level back to the usual level, and from one higher
// level to a given other. Only their rough size matters. They set the evidence that a
// loud stretch needs, which is 12 nats.
constexpr float start_chance = 1e-4F, end_chance = 0.05F, change_chance = 1e-3F;

// A Rayleigh-fading signal exceeds its median power by this factor 6% of the time. The
// chain needs about twice that power before it moves to its first higher level.
constexpr float fading_headroom = 4;

//! A weight this small is not yet lost in the rounding of a running sum of weights.
constexpr float least_weight = 1e-8F;

constexpr by_level weight_of_level = [] {
    by_level weights{ 1 };
    for (std::size_t level = 1; level < levels; ++level)
        weights[level] = weights[level - 1] / level_step;
    return weights;
}();

//! Even the highest noise level cannot explain a squared error above this.
constexpr float largest_error = 8 / weight_of_level.back();

//! The median of the cells' means. Cells of silence are left out.
float usual_level(const std::vector<float>& values)
{
    constexpr std::size_t cell = frame_format::cell_symbols;
    std::vector<float> means;
    for (auto first = values.begin(); values.end() - first >= std::ptrdiff_t{ cell };
         first += cell)
        if (const float sum = std::accumulate(first, first + cell, 0.0F); sum > 0)
            means.push_back(sum / cell);
    if (means.empty())
        return 0;
    std::nth_element(means.begin(), means.begin() + means.size() / 2, means.end());
    return means[means.size() / 2];
}

//! Page's CUSUM test for a stretch at a higher level. It is far cheaper than the chain.
bool has_loud_stretch(const std::vector<float>& values, float usual)
{
    const float needed = -std::log(start_chance * end_chance);
    const float slope = (1 - 1 / level_step) / usual, offset = std::log(level_step);
    float nats = 0;
    return std::any_of(values.begin(), values.end(), [&](float value) {
        nats = std::max(nats + (slope * value - offset), 0.0F);
        return nats > needed;
    });
}

//! Multiplies the probability of each level by the likelihood of a squared error at that
//! level. `error` is in units of the usual level.
by_level observe(by_level chances, float error)
{
    // A larger exponent would lead to subnormal numbers, which are slow.
    constexpr float most_nats = 40;
    for (std::size_t level = 0; level < levels; ++level)
        chances[level] *=
            weight_of_level[level] *
            rough_exp(-std::min(std::min(error, largest_error) * weight_of_level[level],
                                most_nats));
    return chances;
}

//! The probability of each level at the next symbol. The chain is reversible, so the
//! forward and the backward recursion both use this step.
by_level predict(const by_level& now)
{
    const float loud = std::accumulate(now.begin() + 1, now.end(), 0.0F),
                scale = 1 / (now[0] + loud);
    constexpr float stay_chance = 1 - end_chance - (levels - 1) * change_chance;
    by_level next;
    for (std::size_t level = 0; level < levels; ++level)
        next[level] = scale * (start_chance * now[0] + change_chance * loud +
                               stay_chance * now[level]);
    next[0] = scale * ((1 - (levels - 1) * start_chance) * now[0] + end_chance * loud);
    return next;
}

std::vector<float> weights_for(const std::vector<float>& values, float usual)
{
    std::vector<float> weights(values.size(), 1);
    if (!std::isnormal(usual) || !has_loud_stretch(values, usual))
        return weights;

    by_level prior;
    prior.fill(start_chance / end_chance);
    prior[0] = 1;
    std::vector<by_level> forward(values.size());
    for (std::size_t i = 0; i < values.size(); ++i)
        forward[i] = observe(i == 0 ? prior : predict(forward[i - 1]), values[i] / usual);

    by_level backward = prior;
    for (std::size_t i = values.size(); i-- > 0;) {
        float total = 0, weight = 0;
        for (std::size_t level = 0; level < levels; ++level) {
            const float chance = forward[i][level] * (backward[level] / prior[level]);
            total += chance;
            weight += chance * weight_of_level[level];
        }
        const float error = values[i] / usual;
        weights[i] =
            std::max(weight / total * largest_error / std::max(error, largest_error),
                     least_weight);
        backward = predict(observe(backward, error));
    }
    return weights;
}

} // namespace

std::vector<float> noise_weights(const std::vector<float>& errors, float least_level)
{
    return weights_for(errors, std::max(usual_level(errors), least_level));
}

std::vector<float> power_weights(const std::vector<float>& powers)
{
    return weights_for(powers, fading_headroom * usual_level(powers));
}

std::vector<float> power_weights(const std::vector<complex>& symbols)
{
    std::vector<float> powers(symbols.size());
    std::transform(symbols.begin(), symbols.end(), powers.begin(), [](complex y) {
        return std::norm(y);
    });
    return power_weights(powers);
}

std::vector<complex> limited(std::vector<complex> symbols)
{
    const std::vector<float> weights = power_weights(symbols);
    for (std::size_t i = 0; i < symbols.size(); ++i)
        symbols[i] *= std::sqrt(weights[i]);
    return symbols;
}

} // namespace gr::reedmuller
