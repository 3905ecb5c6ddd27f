// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/confidence.h"

#include <limits>

namespace gr::reedmuller {

//! When the search for one frame ends. Costs are minus metrics, in steps.
struct stop_limits {
    static constexpr float infinity = std::numeric_limits<float>::infinity();

    uint32_t passes;
    float repetitions;
    uint32_t tie_passes; //!< The least passes for a word that came with a margin of 0.
    float cut_cost;      //!< A pass that costs more returns nothing.
    float proof_cost;    //!< A word that costs less is maximum likelihood.
    float outlier_cost;  //!< The frame's LLRs do not explain a word that costs more.
    float wanted_nats;   //!< How unlikely a better word must be, to stop.
    float nats_per_step; //!< The scale of the frame's LLRs.
    float min_entropy;   //!< As in `evidence`, at that scale.
};

//! What one pass has found.
struct pass_outcome {
    float cost;
    float margin;
    bool invalid; //!< The word fails the check, or has a 1 where the code is shortened.
    bool repeat;  //!< It is the best word so far.
    //! For how many returns a repeat counts. A guide makes repeats cheap.
    float repeat_weight = 1;
};

/*!
 * \brief Takes the outcomes of one frame's passes, keeps the best word, and says when to
 * stop. It is a sequential test on the odds that `confidence` estimates.
 *
 * Engines run passes in whatever grouping suits their lanes, but offer them here in
 * order and drop those after the stop. So the grouping never shows in the result.
 */
class search
{
public:
    stop_limits limits{};
    uint64_t operations = 0; //!< The volk engine counts them.
    int8_t best_hash = 0;    //!< By this, the simd engine knows the best word again.

    //! Begins a search within the limits.
    void restart()
    {
        d_best_cost = limits.cut_cost;
        d_second_cost = d_invalid_cost = stop_limits::infinity;
        d_margin = 0;
        d_returns = 0;
        d_passes = 0;
        d_last_pass = limits.passes;
        operations = 0;
    }

    //! Goes on from where an earlier search of the frame ended, within the new limits.
    void resume(const search& earlier, const confidence& odds)
    {
        const stop_limits wider = limits;
        *this = earlier;
        limits = wider;
        d_last_pass = limits.passes;
        if (found())
            plan_stop(odds);
    }

    //! Takes the next pass. Returns whether its word is now the one to deliver.
    bool offer(const pass_outcome& pass, const confidence& odds)
    {
        ++d_passes;
        if (pass.invalid) {
            const bool cheapest = pass.cost < d_invalid_cost;
            d_invalid_cost = std::min(d_invalid_cost, pass.cost);
            if (cheapest & found() & (pass.cost < d_best_cost))
                plan_stop(odds);
            return cheapest & !found();
        }
        const bool repeat = pass.repeat & found();
        if (!repeat && (found() ? pass.cost >= d_best_cost : pass.cost > d_best_cost)) {
            d_second_cost = std::min(d_second_cost, pass.cost);
            return false;
        }
        if (!repeat) {
            d_second_cost = found() ? d_best_cost : d_second_cost;
            d_margin = d_least_margin = pass.margin;
            d_returns = 0;
        }
        d_best_cost = std::min(d_best_cost, pass.cost);
        d_margin = std::max(d_margin, pass.margin);
        d_least_margin = std::min(d_least_margin, pass.margin);
        d_returns += repeat ? pass.repeat_weight : 1;
        plan_stop(odds);
        return !repeat;
    }

    bool done() const { return d_passes >= d_last_pass; }
    bool found() const { return d_returns > 0; } //!< Some pass gave a codeword.
    bool invalid() const { return !found() && d_invalid_cost < stop_limits::infinity; }
    uint32_t passes() const { return d_passes; }
    float best_cost() const { return d_best_cost; }

    //! The evidence for the best word, if the frame has this scale and this min-entropy.
    evidence seen(float nats_per_step, float min_entropy) const
    {
        return { min_entropy,
                 nats_per_step * d_best_cost,
                 nats_per_step * d_margin,
                 nats_per_step * d_least_margin,
                 nats_per_step * (d_second_cost - d_best_cost),
                 nats_per_step * (d_invalid_cost - d_best_cost),
                 d_returns,
                 static_cast<float>(d_passes) };
    }

private:
    // The odds were fitted to frames whose LLRs are right. An outlier is either a wrong
    // word, or its frame has errors that look sure, such as the clicks of an FSK
    // receiver. So the odds cannot end its search before this many passes. On frames with
    // clicks, 8 passes still left some wrong words that looked sure.
    static constexpr float outlier_passes = 16;

    //! Finds the pass at which the search ends, unless the best word changes or returns.
    void plan_stop(const confidence& odds)
    {
        const bool proven =
            (d_returns >= limits.repetitions) | (d_best_cost < limits.proof_cost);
        const float needed =
            std::max(odds.passes_needed(seen(limits.nats_per_step, limits.min_entropy),
                                        limits.wanted_nats),
                     d_best_cost > limits.outlier_cost ? outlier_passes - 1 : 0);
        const uint32_t last =
            proven ? 0
                   : static_cast<uint32_t>(std::min<float>(limits.passes, needed + 1));
        d_last_pass = d_least_margin > 0 ? last : std::max(last, limits.tie_passes);
    }

    float d_best_cost = 0;
    float d_second_cost = 0;  //!< Of the runner-up.
    float d_invalid_cost = 0; //!< Of the best word that is no codeword.
    float d_margin = 0;       //!< The largest of the passes that returned the best word.
    float d_least_margin = 0;
    float d_returns = 0;
    uint32_t d_passes = 0;
    uint32_t d_last_pass = 0;
};

} // namespace gr::reedmuller
