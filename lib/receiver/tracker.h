// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/noise_level.h>

namespace gr::reedmuller {

//! The symbols of a burst after channel estimation, ready for the decoder.
struct tracked {
    //! The received symbols times the conjugate of the channel, scaled as if the channel
    //! had a mean power of 1.
    std::vector<complex> symbols;
    std::vector<complex> channel; //!< The gain of each cell, at the received scale.
    noise_level noise;            //!< The level for a BPSK symbol of weight 1.
    std::vector<float> weights;   //!< One a symbol; below 1 in interference.

    //! Each symbol times its weight, which makes it proportional to its LLR.
    std::vector<complex> weighted() const;

    //! As a ratio.
    float esn0() const
    {
        return noise.amplitude * noise.amplitude / (2 * noise.noise_variance);
    }
};

/*!
 * \brief Estimates the channel's phase, gain and noise level along a burst.
 *
 * It averages the pilots under a sliding window, and then refines the estimate with soft
 * decisions on the data (expectation maximisation). A window is given in cells to each
 * side. A steady channel gains from a wide window; fading and phase noise need a narrow
 * window.
 */
class tracker
{
public:
    //! `known` is 0 for data symbols. Both vectors must outlive the tracker.
    tracker(const std::vector<complex>& symbols, const std::vector<complex>& known);

    //! The windows to try. The one that best predicts the known symbols comes first.
    std::vector<std::size_t> windows() const;

    tracked follow(std::size_t window, modulation_type modulation) const;

    //! The channel by cell, from the known symbols alone.
    std::vector<complex> rough_channel(std::size_t window) const;

private:
    //! For each cell, the weighted correlation of the received with the sent symbols, and
    //! the sum of the weights. Their ratio estimates the channel.
    struct cell_sums {
        std::vector<std::complex<double>> values;
        std::vector<double> weights;

        std::vector<complex> averaged(std::size_t window) const;
    };

    //! A weight for each symbol, and the sums that depend on these weights.
    struct weighting {
        std::vector<float> by_symbol;
        std::vector<double> by_cell;
        cell_sums known;
        double known_energy = 0;
        std::vector<complex> known_squares = {}; //!< Their weighted sum in each cell.
        std::size_t known_count = 0;

        double mean_power(const std::vector<complex>& channel) const;
    };

    weighting weigh(std::vector<float> weights) const;
    std::vector<float> weights_by_noise(std::size_t window,
                                        modulation_type modulation) const;
    double prediction_error(std::size_t window) const;
    cell_sums correlate_all(const tracked& estimate,
                            const weighting& weights,
                            modulation_type modulation) const;
    tracked apply(std::vector<complex> channel,
                  const weighting& weights,
                  modulation_type modulation) const;

    const std::vector<complex>& d_symbols;
    const std::vector<complex>& d_known;
    //! Weights from the power alone, for use until there is an estimate of the channel.
    const weighting d_by_power;
};

} // namespace gr::reedmuller
