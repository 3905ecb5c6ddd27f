// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/stop_weights.h"
#include "support/rough_math.h"

#include <limits>

namespace gr::reedmuller {

//! When the search for one frame ends. Costs are minus metrics, in steps.
struct stop_limits {
    static constexpr float infinity = std::numeric_limits<float>::infinity();

    uint32_t passes;
    uint32_t repetitions;
    float threshold_cost;          //!< The sent word is unlikely to cost more.
    float cut_cost;                //!< A pass that costs more returns nothing.
    float proof_cost = -infinity;  //!< A word that costs no more is maximum likelihood.
    float missing_nats = infinity; //!< What a word of no cost lacks to be accepted.
    float most_pass_credit = 0;    //!< The most of that which passes alone can make up.
    float nats_per_step = 0;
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
        d_best_cost = limits.cut_cost;
        d_rival_cost = stop_limits::infinity;
        d_returns = d_passes = 0;
        d_accepted = d_done = false;
    }

    /*!
     * \brief Takes the outcome of the next pass. It has no branch: they would follow the
     * noise. \param repeat whether it returned the best word so far. \return whether its
     * word is the new best.
     */
    bool offer(float cost, bool repeat, const stop_weights& weights)
    {
        const bool first = d_returns == 0;
        repeat &= !first;
        const bool cheapest = (cost < d_best_cost) | (first & (cost == d_best_cost));
        const bool better = cheapest & !repeat;
        const float rivals[] = { std::max(cost, d_best_cost), stop_limits::infinity };
        d_rival_cost = std::min(d_rival_cost, rivals[first | repeat]);
        d_best_cost = std::min(cost, d_best_cost);
        d_returns = d_returns * !better + (better | repeat);
        ++d_passes;

        const auto returns = static_cast<float>(d_returns),
                   passes = static_cast<float>(d_passes);
        const float missing = limits.missing_nats + limits.nats_per_step * d_best_cost;
        const float credit = weights.per_return * (returns - 1) +
                             std::min(weights.per_pass_doubling * rough_log2(passes),
                                      limits.most_pass_credit);
        // A word past the threshold is wrong, or the noise level is: ask more of it.
        const int32_t needed = limits.repetitions
                               << doubtful_doublings *
                                      (d_best_cost > limits.threshold_cost);
        d_accepted = found() & ((missing < credit) | (d_returns >= needed) |
                                (d_best_cost <= limits.proof_cost));
        d_done = d_accepted | (d_passes >= static_cast<int32_t>(limits.passes));
        return better;
    }

    /*!
     * \brief Takes `count` passes at once, if none is as good as the best word and none
     * would end the search.
     * \param least_cost that of the cheapest.
     */
    bool pass_over(std::size_t count, float least_cost, const stop_weights& weights)
    {
        search after = *this;
        after.d_passes += static_cast<int32_t>(count) - 1;
        after.offer(least_cost, false, weights);
        const bool taken = least_cost > d_best_cost && !after.done();
        if (taken)
            *this = after;
        return taken;
    }

    bool done() const { return d_done; }
    bool accepted() const { return d_accepted; } //!< Done, but not for want of passes.
    bool found() const { return d_returns > 0; }
    uint32_t passes() const { return d_passes; }
    uint32_t returns() const { return d_returns; }
    float best_cost() const { return d_best_cost; }
    float rival_cost() const { return d_rival_cost; } //!< Of the best other word.

private:
    //! Fourfold is enough for a stale noise level to add under 25% errors.
    static constexpr int doubtful_doublings = 2;

    float d_best_cost = 0;
    float d_rival_cost = 0;
    int32_t d_returns = 0;
    int32_t d_passes = 0;
    bool d_accepted = false;
    bool d_done = false;
};

} // namespace gr::reedmuller
