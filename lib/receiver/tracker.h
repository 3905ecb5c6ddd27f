// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/noise_level.h>

namespace gr::reedmuller {

//! The symbols of a burst after channel estimation, ready for the decoder.
struct tracked {
    //! Times the conjugate of the channel, which is scaled to a mean power of 1.
    std::vector<complex> symbols;
    std::vector<complex> channel; //!< By cell, as received.
    noise_level noise;            //!< Of a BPSK symbol.
};

/*!
 * \brief Estimates the channel's phase and gain along a burst, and the noise level.
 *
 * It averages the pilots under a sliding window, and then refines the estimate with soft
 * decisions on the data (expectation maximisation). A window is given in cells to each
 * side. A steady channel gains from a wide one; fading and phase noise need a narrow one.
 */
class tracker
{
public:
    //! `known` is 0 for data. Both must outlive the tracker.
    tracker(const std::vector<complex>& symbols, const std::vector<complex>& known);

    //! The windows to try. The one that best predicts the known symbols comes first.
    std::vector<std::size_t> windows() const;

    tracked follow(std::size_t window, modulation_type modulation) const;

    //! The same from the known symbols alone.
    tracked follow_known(std::size_t window) const { return apply(d_known_sums, window); }

private:
    //! What each cell says about the channel, and how many symbols say it.
    struct cell_sums {
        std::vector<std::complex<double>> values;
        std::vector<double> weights;
    };

    double prediction_error(std::size_t window) const;
    cell_sums correlate_all(const tracked& estimate, modulation_type modulation) const;
    tracked apply(const cell_sums& sums, std::size_t window) const;

    const std::vector<complex>& d_symbols;
    const std::vector<complex>& d_known;
    std::vector<double> d_known_energies;
    cell_sums d_known_sums;
};

//! Limits each symbol to what the noise explains. Any more is interference, not a certain
//! bit.
std::vector<complex> without_outliers(const tracked& clean, modulation_type modulation);

} // namespace gr::reedmuller
