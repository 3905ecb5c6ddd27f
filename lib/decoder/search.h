// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

namespace gr::reedmuller {

//! When the search for one frame ends. Costs are minus metrics, in the engine's units.
struct stop_limits {
    static constexpr float never = -std::numeric_limits<float>::infinity();

    uint32_t passes;
    uint32_t repetitions;
    float threshold_cost;      //!< The sent word is unlikely to cost more.
    bool threshold_cuts;       //!< A pass that costs more returns nothing.
    float proof_cost = never;  //!< A word that costs no more is maximum likelihood.
    float accept_cost = never; //!< A word that costs no more is likely enough...
    float accept_step = 0;     //!< ...and each time it returns, it may cost this more.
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
    search() = default;
    explicit search(const stop_limits& limits)
        : d_limits(limits),
          d_best_cost(limits.threshold_cuts ? limits.threshold_cost : no_cost)
    {
    }

    /*!
     * \brief Takes the outcome of the next pass.
     * \param repeat whether it returned the best word so far.
     * \return whether its word is the new best.
     */
    bool offer(float cost, bool repeat)
    {
        if (!repeat && cost > d_best_cost) {
            d_done = ++d_passes == d_limits.passes;
            return false;
        }
        ++d_passes;
        repeat = repeat && found();
        const bool better = !repeat && (cost < d_best_cost || !found());
        d_best_cost = better ? cost : d_best_cost;
        d_returns = better ? 1 : d_returns + repeat;

        // A word past the threshold is wrong, or the noise level is: ask more of it.
        const uint32_t needed = d_limits.repetitions * (d_best_cost > d_limits.threshold_cost ? 4 : 1);
        const float acceptable = d_limits.accept_cost + d_limits.accept_step * d_returns;
        const bool convincing = d_best_cost <= std::max(acceptable, d_limits.proof_cost);
        d_done = d_passes == d_limits.passes || d_returns >= needed || convincing;
        return better;
    }

    bool done() const { return d_done; }
    bool found() const { return d_returns > 0; }
    uint32_t passes() const { return d_passes; }
    float best_cost() const { return d_best_cost; }

    //! A pass that costs more is cut by the threshold.
    float cut_cost() const
    {
        if (d_limits.threshold_cuts)
            return d_limits.threshold_cost;
        return no_cost;
    }

private:
    static constexpr float no_cost = std::numeric_limits<float>::infinity();

    stop_limits d_limits{};
    float d_best_cost = no_cost;
    uint32_t d_returns = 0;
    uint32_t d_passes = 0;
    bool d_done = false;
};

} // namespace gr::reedmuller
