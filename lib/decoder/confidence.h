// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/code_shape.h"
#include "support/rough_math.h"

#include <array>

namespace gr::reedmuller {

//! What speaks for a decoded word. All that are not counts are in nats.
struct evidence {
    float doubt;  //!< Minus the log-probability of the frame's hard decisions.
    float cost;   //!< How much less likely the word is than the hard decisions.
    float margin; //!< Of the closest decision, in the surest pass that gave the word.
    float least_margin; //!< The same in the least sure of those passes.
    float lead;         //!< Over the best other codeword that was seen.
    float broken_lead;  //!< Over the best word that was seen and is no codeword.
    float returns;      //!< How many passes gave the word.
    float passes;
};

/*!
 * \brief Computes the odds that a word is not the one that was sent, from its evidence.
 *
 * The odds are the likelihoods of all other codewords over that of the word. They have
 * three parts. The best rival that was seen counts exactly. The words that were not seen
 * count by how much of the frame is unknown, beside what the code can make up for. And a
 * decision that is nearly a tie in pass after pass counts as a rival.
 * docs/architecture.md has the reasons.
 */
class confidence
{
public:
    using term_list = std::array<float, 11>;

    //! \param exact whether one pass finds the best word, and its margin is the word's
    //! lead.
    //! \param haste as in decoder_tuning.
    confidence(const code_shape& shape, bool exact, float haste = 0);

    //! \param guessed whether the scale of the LLRs is a guess.
    float error_probability(const evidence& seen, bool guessed) const;

    //! The log-odds that the word fits by more than chance, as for a random code.
    float plausibility(const evidence& seen) const
    {
        return d_redundancy - seen.doubt - seen.cost;
    }

    //! After how many passes in all the unseen words will be so many nats unlikely.
    float passes_needed(const evidence& seen, float wanted_nats) const
    {
        const float root = root_of_unknown(seen);
        const float unseen = unseen_nats(seen, root);
        const float needed =
            std::max((wanted_nats + unseen) * d_per_nat,
                     (std::min(wanted_nats, unhasty_nats) + unseen) * (-1 / weights[0]));
        const bool tied = wanted_nats + tie_nats(seen, root) - seen.margin > 0;
        return rough_exp(tied ? never : needed);
    }

    //! By how many nats the odds fall, from a frame whose root of the unknown is
    //! `headroom` below that of the redundancy, to a frame that leaves so much unknown.
    float fall_from(float headroom, float unknown_nats) const;

    //! What the weights multiply, for the fit.
    term_list terms_of(const evidence& seen) const;

private:
    // In the order of terms_of(). From scripts/calibrate.py probability.
    static constexpr term_list weights = { -0.88F, 5.31F, -0.61F, -1.26F, 0.66F, -5.32F,
                                           -1.03F, 1.33F, 2.36F,  0.74F,  -1.48F };

    // A wrong word shows in its cost, so the cost counts for a little more than the
    // doubt. In trials, this shift fitted better than 0 and than 0.5.
    static constexpr float cost_shift = 0.2F;

    // The log-odds of a frame whose weak values cover a codeword by design, and not by
    // chance. They add about 1e-6 to the stated errors of Gaussian frames. Chance ties
    // grow rarer with a clean frame at about the rate at which the unseen words do.
    static constexpr float tie_prior = -12, tie_slope = 5;

    // Haste never accepts a word whose odds are worse than this. Late in a hard frame it
    // would take words that merely have no rival yet, and those are most of the errors at
    // a low SNR.
    static constexpr float unhasty_nats = 4.5F;

    static constexpr float never = 100;

    // These hold each term where the fit has data, and keep infinities out of the sums.
    static constexpr float most_nats = 1e6F, most_margin = 40, most_broken_lead = 30;

    //! The square root gives it the same spread from frame to frame at every length.
    float root_of_unknown(const evidence& seen) const
    {
        return std::sqrt(std::min(most_nats,
                                  (1 - cost_shift) * std::max(seen.doubt, 0.0F) +
                                      (1 + cost_shift) * seen.cost));
    }

    //! The terms that change with a frame, but for the passes.
    std::array<float, 4> frame_terms(const evidence& seen, float root) const
    {
        return { root - d_mother_root,
                 std::min(most_margin, seen.margin),
                 ln2 * rough_log2(seen.returns),
                 std::min(most_broken_lead, std::max(0.0F, -seen.broken_lead)) };
    }

    //! The log-odds of the words that were not seen, as if there had been one pass.
    float unseen_nats(const evidence& seen, float root) const
    {
        const auto terms = frame_terms(seen, root);
        return d_code_nats + (weights[1] * terms[0] + weights[2] * terms[1]) +
               (weights[3] * terms[2] + weights[4] * terms[3]);
    }

    //! The log-probability that a near tie is with a codeword. Weak values at random
    //! places make near ties too, so a tie counts only as far as they would be unlikely
    //! to.
    float tie_nats(const evidence& seen, float root) const
    {
        const float margin = std::min(most_nats, seen.margin);
        const float by_chance =
            std::min(0.0F, margin + tie_slope * std::min(0.0F, root - d_pass_root));
        return std::min(0.0F, tie_prior - seen.returns * by_chance) - d_check_nats;
    }

    const float d_per_nat; //!< What a missing nat adds to the logarithm of the passes.
    const bool d_exact;
    const bool d_in_order;  //!< It is a whole Reed-Muller code.
    const bool d_two_words; //!< The code has no more.
    const float d_per_sample;
    const float d_redundancy; //!< (n - k) ln 2.
    const float d_own_chance;
    const float d_check_nats;
    const float d_mother_root; //!< Of the redundancy without the check.
    const float d_pass_root;   //!< Of how much is unknown where one pass begins to fail.
    const std::array<float, 6> d_code_terms;
    float d_code_nats = 0; //!< Their part of the sum.
};

} // namespace gr::reedmuller
