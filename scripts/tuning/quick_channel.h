// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "common/gaussian.h"

#include <gnuradio/reedmuller/code.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

//! A value with the gain g is g (g x + noise), so that one scale makes LLRs of them all.
struct channel_state {
    float noise_variance;
    float amplitude;    //!< Of x. It is 0 for noise alone, and -1 for inverted signs.
    float erased_share; //!< These values, at random places, have a gain of 0.
    float run_share; //!< These lie in one run, which is at the end of every other frame.
    float run_gain;
    float rayleigh; //!< Unless it is 0, each value fades by itself.
};

/*!
 * \brief Makes noisy frames faster than they are decoded, for searches down to 1e-5.
 *
 * A frame is one of a stock of codewords, plus the sum of two random stretches of a long
 * stock of Gaussian noise.
 */
class quick_channel
{
public:
    explicit quick_channel(const code& code)
        : d_k(code.k()), d_n(code.n()), d_messages(words * d_k)
    {
        std::mt19937_64 random(1);
        std::generate(d_messages.begin(), d_messages.end(), [&] { return random() & 1; });
        for (const uint8_t bit : code.encode(d_messages))
            d_symbols.push_back(2.0F * bit - 1);
    }

    const uint8_t* message(std::size_t frame) const
    {
        return &d_messages[frame % words * d_k];
    }
    const float* symbols(std::size_t frame) const
    {
        return &d_symbols[frame % words * d_n];
    }

    //! The same arguments always give the same frames.
    const float* draw(std::size_t frames, const channel_state& state, uint64_t seed)
    {
        std::mt19937_64 random(seed);
        d_soft.resize(frames * d_n);
        d_gains.assign(d_n, 1);
        const float scale = std::sqrt(state.noise_variance / 2),
                    amplitude = state.amplitude;
        for (std::size_t frame = 0; frame < frames; ++frame) {
            if (state.erased_share > 0 || state.run_share > 0 || state.rayleigh > 0)
                draw_gains(state, frame % 2 == 0, random);
            const float *x = symbols(frame), *a = stretch(random), *b = stretch(random),
                        *g = d_gains.data();
            float* y = &d_soft[frame * d_n];
            for (std::size_t i = 0; i < d_n; ++i)
                y[i] = g[i] * (g[i] * amplitude * x[i] + scale * (a[i] - b[i]));
        }
        return d_soft.data();
    }

private:
    static constexpr std::size_t words = 32;

    static const float* stretch(std::mt19937_64& random)
    {
        constexpr std::size_t starts = 1 << 21;
        static const std::vector<float> stock = [] {
            std::vector<float> noise(starts + (1 << code::max_m));
            std::mt19937_64 seeds(1);
            apps::gaussian_source(seeds).fill(noise.data(), noise.size());
            return noise;
        }();
        return &stock[random() % starts];
    }

    void draw_gains(const channel_state& state, bool run_at_end, std::mt19937_64& random)
    {
        const float *a = stretch(random), *b = stretch(random);
        for (std::size_t i = 0; i < d_n; ++i)
            d_gains[i] =
                state.rayleigh > 0 ? std::sqrt((a[i] * a[i] + b[i] * b[i]) / 2) : 1;
        for (std::size_t i = 0; state.erased_share > 0 && i < d_n; ++i)
            d_gains[i] *= random() * 0x1p-64F >= state.erased_share;
        const std::size_t run = std::lround(state.run_share * d_n);
        const std::size_t start = run_at_end ? d_n - run : random() % (d_n - run + 1);
        for (std::size_t i = start; i < start + run; ++i)
            d_gains[i] *= state.run_gain;
    }

    std::size_t d_k;
    std::size_t d_n;
    std::vector<uint8_t> d_messages;
    std::vector<float> d_symbols;
    std::vector<float> d_gains;
    std::vector<float> d_soft;
};

} // namespace gr::reedmuller
