// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <limits>

namespace gr::reedmuller {

//! When the search for one frame ends. Costs are minus metrics, of the clean samples.
struct stop_limits {
    static constexpr float infinity = std::numeric_limits<float>::infinity();

    uint32_t passes;
    uint32_t repetitions;
    float threshold_cost;          //!< The sent word is unlikely to cost more.
    bool threshold_cuts;           //!< A pass that costs more returns nothing.
    float proof_cost = -infinity;  //!< A word that costs no more is maximum likelihood.
    float missing_nats = infinity; //!< What a word of no cost lacks to be accepted.
    float nats_per_cost = 0;
};

/*!
 * \brief The state of one frame's search through the passes.
 *
 * Engines run passes in whatever grouping suits their lanes, but offer them here in
 * order and drop those after the stop. So the grouping never shows in the result.
 */
class search
{
public:
    stop_limits limits{};

    //! Begins a search within the limits.
    void restart()
    {
        d_best_cost = cut_cost();
        d_returns = d_passes = 0;
        d_last_pass = limits.passes;
    }

    /*!
     * \brief Takes the outcome of the next pass.
     * \param repeat whether it returned the best word so far.
     * \return whether its word is the new best.
     */
    bool offer(float cost, bool repeat)
    {
        ++d_passes;
        if (cost > d_best_cost && !(repeat && found()))
            return false;
        const bool better = !found() || (!repeat && cost < d_best_cost);
        d_best_cost = std::min(cost, d_best_cost);
        d_returns = (better ? 0 : d_returns) + (better || repeat);
        d_last_pass = last_pass();
        return better;
    }

    bool done() const { return d_passes >= d_last_pass; }
    bool found() const { return d_returns > 0; }
    uint32_t passes() const { return d_passes; }
    float best_cost() const { return d_best_cost; }

    //! A pass that costs more is cut by the threshold.
    float cut_cost() const
    {
        return limits.threshold_cuts ? limits.threshold_cost : stop_limits::infinity;
    }

private:
    //! 2^x, linear between whole numbers, so that no libm has a say in the stop.
    static float power_of_two(float x)
    {
        const auto bits = static_cast<int32_t>((x + 127) * (1 << 23));
        float power = 0;
        std::memcpy(&power, &bits, sizeof power);
        return power;
    }

    //! The pass at which the search ends, unless the best word changes or returns.
    uint32_t last_pass() const
    {
        // Each return adds to the word's log-odds, and so does each doubling of the
        // passes that have found nothing better. The weights are fitted to simulations.
        constexpr float nats_per_return = 2, nats_per_doubling = 2.75F;
        const float missing = limits.missing_nats + limits.nats_per_cost * d_best_cost -
                              nats_per_return * static_cast<int32_t>(d_returns - 1);
        const float doublings =
            std::max(std::min(missing * (1 / nats_per_doubling), 20.0F), -20.0F);
        const uint32_t accepted = static_cast<int32_t>(power_of_two(doublings)) + 1;

        // A word past the threshold is wrong, or the noise level is: ask more of it.
        const uint32_t needed = limits.repetitions
                                << 2 * (d_best_cost > limits.threshold_cost);
        const bool now = (d_returns >= needed) | (d_best_cost <= limits.proof_cost);
        return std::min(accepted, limits.passes) * !now;
    }

    float d_best_cost = 0;
    uint32_t d_returns = 0;
    uint32_t d_passes = 0;
    uint32_t d_last_pass = 0;
};

} // namespace gr::reedmuller
