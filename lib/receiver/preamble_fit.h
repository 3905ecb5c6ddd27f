// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/format.h"
#include "receiver/detection.h"

#include <array>

namespace gr::reedmuller {

/*!
 * \brief Finds how the carrier moves during a preamble whose time and rough frequency are
 * known.
 *
 * It tries a few frequencies and drifts (chirps). A strong preamble shows however its
 * carrier moves, because the phase then changes little from one group of symbols to the
 * next (differential detection).
 */
class preamble_fit
{
public:
    using symbols = std::array<std::complex<float>, frame_format::preamble_symbols>;

    preamble_fit();

    /*!
     * \param plain the received symbols, with the preamble's signs taken out.
     * \param power that of their sum. \param energy the sum of their powers.
     * \return the frequency, the drift, the power and the score.
     */
    detection best(const symbols& plain, float power, float energy) const;

private:
    static constexpr std::size_t group_symbols = 4, trials = 16;
    static constexpr std::size_t groups = frame_format::preamble_symbols / group_symbols;
    using by_trial = std::array<float, trials>;

    std::array<detection, trials> d_trials;
    std::array<by_trial, groups> d_cosines{};
    std::array<by_trial, groups> d_sines{};
};

} // namespace gr::reedmuller
