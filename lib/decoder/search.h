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
    float accept_cost = never; //!< A word that costs no more is accepted at first sight.
    float cost_per_nat = 1;    //!< What further evidence adds to that.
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
          d_best_cost(limits.threshold_cuts ? limits.threshold_cost : no_cost),
          d_last_pass(limits.passes)
    {
    }

    /*!
     * \brief Takes the outcome of the next pass.
     * \param repeat whether it returned the best word so far.
     * \return whether its word is the new best.
     */
    bool offer(float cost, bool repeat)
    {
        ++d_passes;
        const bool better = found() ? !repeat && cost < d_best_cost : cost <= d_best_cost;
        if (better) {
            d_best_cost = cost;
            d_returns = 0;
        }
        if (better || (repeat && found())) {
            ++d_returns;
            d_last_pass = last_pass();
        }
        return better;
    }

    bool done() const { return d_passes >= d_last_pass; }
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

    //! The pass at which the search ends, unless the best word changes or returns.
    uint32_t last_pass() const
    {
        // A word past the threshold is wrong, or the noise level is: ask more of it.
        const bool suspect = d_best_cost > d_limits.threshold_cost;
        if (d_returns >= d_limits.repetitions * (suspect ? 4 : 1) || d_best_cost <= d_limits.proof_cost)
            return d_passes;

        // Each return adds to the word's log-odds, and so does each doubling of the
        // passes that have found nothing better. The weights are fitted to simulations.
        constexpr float nats_per_return = 2, nats_per_doubling = 2.75F;
        const float missing_nats = (d_best_cost - d_limits.accept_cost) / d_limits.cost_per_nat -
                                   nats_per_return * (d_returns - 1);
        const float doublings = std::clamp(missing_nats * (1 / nats_per_doubling), 0.0F, 20.0F);
        // 2^doublings, linear between powers of two so that no libm decides the stop.
        const auto whole = static_cast<int>(doublings);
        const float passes = (1 << whole) * (1 + doublings - whole);
        return std::min(static_cast<uint32_t>(passes + 0.999F), d_limits.passes);
    }

    stop_limits d_limits{};
    float d_best_cost = no_cost;
    uint32_t d_returns = 0;
    uint32_t d_passes = 0;
    uint32_t d_last_pass = 0;
};

} // namespace gr::reedmuller
