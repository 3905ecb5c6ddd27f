// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/api.h>
#include <gnuradio/reedmuller/noise_level.h>

#include <memory>

namespace gr::reedmuller {

/*!
 * \brief Blind estimate of the noise level of y = +-amplitude + noise.
 *
 * It averages over the latest samples, and forgets the older ones as soon as a new
 * block shows that the channel has changed. Erasures and infinities are left out.
 */
class REEDMULLER_API noise_estimator
{
public:
    static constexpr std::size_t default_window = 65536;
    static constexpr std::size_t min_window = 16;
    static constexpr std::size_t max_window = std::size_t{ 1 } << 26;

    //! \param window how many samples to average over, in whole blocks.
    explicit noise_estimator(std::size_t window = default_window);
    ~noise_estimator();

    /*!
     * \brief Takes in a block of samples.
     * \param quadrature as many samples of the noise alone, such as the imaginary parts
     * of carrier-locked BPSK; or null.
     * \return the estimate. On silence its variance and amplitude are 0.
     */
    noise_level
    update(const float* samples, std::size_t count, const float* quadrature = nullptr);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::reedmuller
