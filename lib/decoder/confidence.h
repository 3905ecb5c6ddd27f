// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/code_shape.h"
#include "decoder/tuning.h"
#include "support/rough_math.h"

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
    float returns;      //!< How many passes gave the word. A late one counts for less.
    float passes;
};

/*!
 * \brief Computes the odds that a word is not the one that was sent, from its evidence.
 *
 * The odds are the sum of the likelihoods of all other codewords, over the likelihood of
 * the word. Each kind of other word has its own estimate: the
 * runner-up, a likelier word that was not seen, the many less likely words, the other
 * side of a close decision, and a tie. docs/architecture.md has the reasons.
 */
class confidence
{
public:
    //! The log-odds of a likelier word that was not seen are a sum of these terms, each
    //! times its weight.
    struct terms {
        float log_passes;
        float excess_surprisal; //!< Its root, less that of the mother's redundancy.
        float margin;
        float log_returns;
        float invalid_lead; //!< Of a likelier word that is no codeword.
        float constant;
        float check_nats;
        float shortfall;
        float log_redundancy;
        float subcode; //!< It is 1 unless the mother is a whole Reed-Muller code.
        float log_distance;
    };

    //! \param exact whether one pass finds the best word, and its margin is the word's
    //! lead.
    confidence(const code_shape& shape, bool exact, const decoder_tuning& tuning = {});

    //! \param no_signal_odds the prior odds that the frame holds only noise.
    float error_probability(const evidence& seen, float no_signal_odds) const;

    //! The same for several words. The compiler puts them side by side in vectors.
    void error_probabilities(const evidence* seen,
                             const float* no_signal_odds,
                             std::size_t count,
                             float* probabilities) const;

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
        const float needed =
            std::max((wanted_nats + unseen) * d_per_nat,
                     (std::min(wanted_nats, d_undiscounted_nats) + unseen) *
                         (-1 / weights.log_passes));
        const bool tied = wanted_nats + tie_nats(seen, root) > seen.margin;
        return rough_exp(tied ? never : needed);
    }

    //! By how many nats the odds of an unseen word are lower for a frame of this
    //! surprisal than for a reference frame. In the reference frame, the root of the
    //! surprisal is `headroom` below the root of the redundancy.
    float fall_from(float headroom, float surprisal_nats) const;

    //! How far one pass falls short of the code's redundancy. The mean number of passes
    //! at the working SNR grows about exponentially with it.
    float shortfall() const { return d_mother_root - d_pass_root; }

    //! The fit in scripts/tuning reads these.
    terms terms_of(const evidence& seen) const;

private:
    // From scripts/calibrate.py probability.
    static constexpr terms weights = [] {
        terms per{};
        per.log_passes = -0.91F;
        per.excess_surprisal = 5.57F;
        per.margin = -0.61F;
        per.log_returns = -0.99F;
        per.invalid_lead = 0.69F;
        per.constant = -5.88F;
        per.check_nats = -1.07F;
        per.shortfall = 1.10F;
        per.log_redundancy = 2.92F;
        per.subcode = 0.48F;
        per.log_distance = -1.89F;
        return per;
    }();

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
    static constexpr float least_nats = 1e-20F;
    static constexpr float most_nats = 1e6F, most_margin = 40, most_invalid_lead = 30;

    //! The square root of the surprisal varies equally much from frame to frame at every
    //! code length.
    float root_surprisal(const evidence& seen) const
    {
        return std::sqrt(std::min(most_nats,
                                  (1 - cost_shift) * std::max(seen.min_entropy, 0.0F) +
                                      (1 + cost_shift) * seen.cost));
    }

    //! The terms after one pass, without those that depend only on the code.
    terms frame_terms(const evidence& seen, float root) const
    {
        terms found{};
        found.excess_surprisal = root - d_mother_root;
        found.margin = std::min(most_margin, seen.margin);
        found.log_returns = ln2 * rough_log2(seen.returns);
        found.invalid_lead = std::clamp(-seen.invalid_lead, 0.0F, most_invalid_lead);
        return found;
    }

    //! The log-odds of a likelier word that was not seen, as if there had been one pass.
    float unseen_nats(const evidence& seen, float root) const
    {
        const terms found = frame_terms(seen, root);
        return d_code_nats +
               (weights.excess_surprisal * found.excess_surprisal +
                weights.margin * found.margin) +
               (weights.log_returns * found.log_returns +
                weights.invalid_lead * found.invalid_lead);
    }

    float log_passes(const evidence& seen) const;
    float by_chance(const evidence& seen, float share) const;
    float excess_cost(const evidence& seen) const;
    float close_decision_nats(const evidence& seen) const;
    float near_word_nats(const evidence& seen) const;

    //! The log-probability that a small margin is a tie with another codeword. Weak
    //! values at random places also give small margins, so a margin counts only as far as
    //! chance does not explain it.
    float tie_nats(const evidence& seen, float root) const
    {
        const float margin = std::min(most_nats, seen.margin);
        const float chance_nats =
            std::min(0.0F, margin + tie_slope * std::min(0.0F, root - d_pass_root));
        return std::min(0.0F, tie_prior - seen.returns * chance_nats) - d_check_nats;
    }

    const float d_per_nat; //!< By how much one more nat raises the log of the passes.
    const float d_undiscounted_nats;
    const float d_early_passes; //!< Those before the first with a guide.
    const float d_late_pass_worth;
    const float d_exact; //!< It is 1 or 0.
    const float d_most_tie_nats;
    const float d_has_many_words; //!< It is 0 for a code with two codewords, and else 1.
    const float d_most_entropy;   //!< n ln 2.
    const float d_distance;
    const float d_redundancy; //!< (n - k) ln 2.
    const float d_own_chance; //!< 2^(k - n).
    const float d_check_nats;
    const float d_mother_root; //!< The root of the redundancy without the check.
    const float d_pass_root; //!< The root of the surprisal where one pass starts to fail.
    const bool d_subcode;
    const float d_code_nats; //!< The weighted sum of the terms that depend on the code.
};

} // namespace gr::reedmuller
