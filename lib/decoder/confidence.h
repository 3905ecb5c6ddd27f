// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/code_shape.h"
#include "decoder/tuning.h"
#include "support/rough_math.h"

#include <array>

namespace gr::reedmuller {

/*!
 * \brief What a search has learnt about its best word. All but the counts are in nats.
 *
 * The margin of a pass is the least lead of any of its decisions over the next best
 * choice. The surprisal of a word is minus its log-probability if the bits were
 * independent, which is min_entropy + cost.
 */
struct evidence {
    float min_entropy;  //!< Minus the log-probability that all hard decisions are right.
    float cost;         //!< How much less likely the word is than the hard decisions.
    float margin;       //!< The largest margin of the passes that gave the word.
    float least_margin; //!< The smallest margin of those passes.
    float lead;         //!< Over the best other codeword that was seen.
    float invalid_lead; //!< Over the best word that was seen and is no codeword.
    float returns;      //!< How many passes gave the word.
    float passes;
};

/*!
 * \brief Computes the odds that a word is not the one that was sent, from its evidence.
 *
 * The odds are the sum of the likelihoods of all other codewords, over the likelihood of
 * the word. The best rival that was seen counts exactly. The words that were not seen are
 * estimated by a fitted log-linear model, which mainly compares the word's surprisal with
 * the code's redundancy. A decision that is nearly a tie in pass after pass also counts
 * as a rival. docs/architecture.md has the reasons.
 */
class confidence
{
public:
    using term_list = std::array<float, 11>;

    //! \param exact whether one pass finds the best word, and its margin is the word's
    //! lead.
    confidence(const code_shape& shape, bool exact, const decoder_tuning& tuning = {});

    //! \param guessed whether the scale of the LLRs is a guess.
    float error_probability(const evidence& seen, bool guessed) const;

    //! The log-odds that the word fits the frame by more than chance, if the code were
    //! random.
    float plausibility(const evidence& seen) const
    {
        return d_redundancy - seen.min_entropy - seen.cost;
    }

    //! After how many passes in all the log-odds of an unseen better word will have
    //! fallen to -wanted_nats.
    float passes_needed(const evidence& seen, float wanted_nats) const
    {
        const float root = root_surprisal(seen);
        const float unseen = unseen_nats(seen, root);
        const float needed = std::max(
            (wanted_nats + unseen) * d_per_nat,
            (std::min(wanted_nats, d_undiscounted_nats) + unseen) * (-1 / weights[0]));
        const bool tied = wanted_nats + tie_nats(seen, root) - seen.margin > 0;
        return rough_exp(tied ? never : needed);
    }

    //! By how many nats the odds of an unseen word are lower for a frame of this
    //! surprisal than for a reference frame. In the reference frame, the root of the
    //! surprisal is `headroom` below the root of the redundancy.
    float fall_from(float headroom, float surprisal_nats) const;

    //! How far one pass falls short of the code's redundancy. The mean number of passes
    //! at the working SNR grows about exponentially with it.
    float shortfall() const { return d_mother_root - d_pass_root; }

    //! The terms that the weights multiply. The fit in scripts/tuning reads them.
    term_list terms_of(const evidence& seen) const;

private:
    // In the order of terms_of(). From scripts/calibrate.py probability.
    static constexpr term_list weights = { -0.91F, 5.57F, -0.61F, -0.99F, 0.69F, -5.88F,
                                           -1.07F, 1.10F, 2.92F,  0.48F,  -1.89F };

    // A wrong word shows in its cost, so in the surprisal the cost gets a weight of 1
    // plus this, and the min-entropy 1 less this. In trials, 0.2 fitted better than 0 and
    // than 0.5.
    static constexpr float cost_shift = 0.2F;

    // The first is the prior log-odds that the weak values of a frame cover a whole
    // codeword, as a run of erasures can. It adds about 1e-6 to the error probability of
    // a Gaussian frame. The second says how fast ties by chance become rarer as a frame
    // gets cleaner. That is about as fast as unseen words become rarer.
    static constexpr float tie_prior = -12, tie_slope = 5;

    // So many nats are more than any search reaches.
    static constexpr float never = 100;

    // These limits keep each term in the range where the fit has data, and keep
    // infinities out of the sums.
    static constexpr float most_nats = 1e6F, most_margin = 40, most_invalid_lead = 30;

    //! The square root of the surprisal varies equally much from frame to frame at every
    //! code length.
    float root_surprisal(const evidence& seen) const
    {
        return std::sqrt(std::min(most_nats,
                                  (1 - cost_shift) * std::max(seen.min_entropy, 0.0F) +
                                      (1 + cost_shift) * seen.cost));
    }

    //! The terms that depend on the frame, except for the number of passes.
    std::array<float, 4> frame_terms(const evidence& seen, float root) const
    {
        return { root - d_mother_root,
                 std::min(most_margin, seen.margin),
                 ln2 * rough_log2(seen.returns),
                 std::min(most_invalid_lead, std::max(0.0F, -seen.invalid_lead)) };
    }

    //! The log-odds of the words that were not seen, as if there had been one pass.
    float unseen_nats(const evidence& seen, float root) const
    {
        const auto terms = frame_terms(seen, root);
        return d_code_nats + (weights[1] * terms[0] + weights[2] * terms[1]) +
               (weights[3] * terms[2] + weights[4] * terms[3]);
    }

    //! The log-probability that a small margin is a tie with another codeword. Weak
    //! values at random places also give small margins, so a margin counts only as far as
    //! chance does not explain it.
    float tie_nats(const evidence& seen, float root) const
    {
        const float margin = std::min(most_nats, seen.margin);
        const float by_chance =
            std::min(0.0F, margin + tie_slope * std::min(0.0F, root - d_pass_root));
        return std::min(0.0F, tie_prior - seen.returns * by_chance) - d_check_nats;
    }

    const float d_per_nat; //!< By how much one more nat raises the log of the passes.
    const float d_undiscounted_nats;
    const bool d_exact;
    const bool d_plain;     //!< It is a whole Reed-Muller code.
    const bool d_two_words; //!< The code has only two codewords.
    const float d_per_sample;
    const float d_redundancy; //!< (n - k) ln 2.
    const float d_own_chance; //!< 2^(k - n).
    const float d_check_nats;
    const float d_mother_root; //!< The root of the redundancy without the check.
    const float d_pass_root; //!< The root of the surprisal where one pass starts to fail.
    const std::array<float, 6> d_code_terms;
    float d_code_nats = 0; //!< The weighted sum of d_code_terms.
};

} // namespace gr::reedmuller
