// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/noise_level.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace gr::reedmuller {

//! The soft values of one codeword, or of several in a row.
struct soft_block {
    std::vector<float> values;
    noise_level noise;
};

//! The factor that turns a soft value into an LLR in nats.
inline float llr_per_unit(const noise_level& noise)
{
    return 2 * noise.amplitude / noise.noise_variance;
}

/*!
 * \brief Computes what the other codewords of a packet say about the bits of one.
 *
 * With a parity word, the XOR of all codewords is 0 at each position. So the other words
 * give an extrinsic LLR, by the tanh rule of belief propagation. A decoded word takes
 * part with its bits. An open word, which is not sure yet, takes part with its soft
 * values.
 */
class parity_check
{
public:
    //! \param noise of the soft values. Its amplitude and variance must be known.
    parity_check(std::size_t n, const noise_level& noise)
        : d_noise(noise), d_llr_per_unit(llr_per_unit(noise)), d_product(n, 1)
    {
    }

    void add_decoded(const std::vector<uint8_t>& codeword)
    {
        for (std::size_t i = 0; i < d_product.size(); ++i)
            d_product[i] *= 1 - 2 * codeword[i];
    }

    void add_open(const float* soft)
    {
        for (std::size_t i = 0; i < d_product.size(); ++i)
            d_product[i] *= expected_sign(soft[i]);
    }

    void remove_open(const float* soft)
    {
        for (std::size_t i = 0; i < d_product.size(); ++i)
            d_product[i] /= expected_sign(soft[i]);
    }

    //! The soft values of an open word plus the extrinsic ones, and their noise level.
    soft_block combine(const float* soft) const
    {
        // The extrinsic value is limited to half the amplitude of the word's own signal.
        // An error in a decoded word is then not copied into this word, and still shows
        // in the parity.
        const float limit = d_noise.amplitude / 2;
        soft_block sum{ std::vector<float>(d_product.size()), d_noise };
        float mean = 0, power = 0;
        for (std::size_t i = 0; i < d_product.size(); ++i) {
            const float others = std::clamp<float>(
                d_product[i] / expected_sign(soft[i]), least - 1, 1 - least);
            const float extrinsic = std::clamp(
                std::log((1 - others) / (1 + others)) / d_llr_per_unit, -limit, limit);
            sum.values[i] = (std::isnan(soft[i]) ? 0 : soft[i]) + extrinsic;
            mean -= extrinsic * others / d_product.size();
            power += extrinsic * extrinsic / d_product.size();
        }
        sum.noise.amplitude += mean;
        sum.noise.noise_variance += std::max(power - mean * mean, 0.0F);
        return sum;
    }

private:
    //! Keeps each factor away from 0, so that it can be divided out. It also keeps each
    //! LLR finite.
    static constexpr float least = 1e-6F;

    //! The expected value of 1 - 2 bit.
    float expected_sign(float soft) const
    {
        const float odds = std::exp(-std::abs(soft * d_llr_per_unit));
        return std::copysign(std::fmax((1 - odds) / (1 + odds), least), -soft);
    }

    noise_level d_noise;
    float d_llr_per_unit;
    //! At each position, the product of the expected signs of all words.
    std::vector<double> d_product;
};

} // namespace gr::reedmuller
