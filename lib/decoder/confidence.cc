// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/confidence.h"

#include "decoder/guide.h"

#include <gnuradio/reedmuller/decoder_options.h>

namespace gr::reedmuller {
namespace {

// A word with one near neighbour tends to have more. And with exact odds, a third of the
// wrong frames of many codes would get a probability below 0.1, which is where users set
// their limit. So the odds grow by this factor times their own root. It was chosen with
// scripts/measure_confidence.py, for at most about twice the errors that are really made.
constexpr float caution = 1.55F;

// The root of the cost of a word that is drawn bit by bit is about normal, with a
// deviation of 0.7. Its upper tail is taken to fall by so many nats for each unit.
constexpr float tail_slope = 3;

// The mean cost of such a word is the min-entropy on a good channel. It falls to a tenth
// of that as the min-entropy nears n ln 2. This line is within 0.06 of BPSK's curve up to
// 0.7 n ln 2.
constexpr float cost_fall = 0.9F;

// The weights of close_decision_nats(). They are a logistic fit to the wrong frames of 36
// codes that the other estimates put under 0.002, at 0 to 22 dB below the working point.
// Without this estimate, punctured codes of a high rate fail scripts/measure_promises.py.
constexpr struct {
    float constant = -2.8F, per_weak_value = 0.66F, margin = -0.35F, check_nats = -0.6F;
} close_decision;

// The other choice of a close decision leads to further words, and to more of them if the
// word is less plausible. Their odds fitted best as the odds of that decision, times the
// root of the odds for a random code, times this share. They also fall by so many nats
// for each unit of excess_cost() (scripts/measure_confidence.py).
constexpr float further_share = 0.8F, further_slope = 0.5F;

// Below these odds, an estimate falls only as its root. If the noise level is 3 dB too
// good, then the true odds are the root of the estimate. This value is about the lowest
// that keeps the promise for such a level in scripts/measure_promises.py.
constexpr float knee_odds = 0.005F;

// With no signal, only this share of the word itself is taken out of by_chance(). The
// rest covers noise that happens to look clean in a very short frame.
constexpr float own_share = 0.9F;

// A pass that follows a guide rules out as many likelier words as this many plain ones.
// The first is a logistic fit to the cut searches of 21 long codes, with the other
// weights held. A whole Reed-Muller code gains more, and would state several times its
// errors with that number. scripts/calibrate.py late compares the stated and the real
// errors.
constexpr float late_pass_worth = 2, plain_late_pass_worth = 16;

// On a weak signal, a guided search finds wrong words that fit better than any word of a
// random code would. Their odds fall by this many nats, times the plausibility over the
// redundancy. It was read off such words of RM(3,10) and of checked_code(256, 1024), at 1
// to 3 dB too weak.
constexpr float near_word_slope = 150;
// That keeps such a word from stating under 0.1. Higher odds would cost short codes right
// frames.
constexpr float most_near_word_nats = -2;

//! No estimate is good for more than 55 nats either way. Within that range, one odds
//! times the root of another is still a normal float.
float odds_of(float nats)
{
    constexpr float most = 55;
    const float capped = nats < most ? nats : most; // With std::min, GCC uses no vectors.
    return rough_exp(capped > -most ? capped : -most);
}

float rough_log(float x) { return ln2 * rough_log2(x); }

//! How many message bits one pass has to guess, if this share of the positions is erased.
//! It is Arikan's recursion for the erasure channel.
float guesses(const mother_code& mother, float erased_share)
{
    std::vector<float> erased(mother.n(), erased_share);
    for (std::size_t half = mother.n() / 2; half > 0; half /= 2)
        for (std::size_t row = 0; row < mother.n(); row += 2 * half) {
            const float share = erased[row];
            erased[row] = share * (2 - share);
            erased[row + half] = share > 1e-15F ? share * share : 0;
        }
    float sum = 0;
    for (std::size_t row = 0; row < mother.n(); ++row)
        sum += mother.keeps(row) ? erased[row] : 0;
    return sum;
}

//! The surprisal, in nats, at which one pass has to guess a few bits on an erasure
//! channel. It is found by bisection.
float pass_limit(const code_shape& shape)
{
    if (shape.mother == nullptr)
        return 0;
    float share = 0.5F;
    for (int halving = 2; halving < 14; ++halving)
        share += std::ldexp(guesses(*shape.mother, share) < M_E ? 1.0F : -1.0F, -halving);
    return ln2 * std::max(share * shape.mother->n() - shape.punctured, 0.0F);
}

} // namespace

confidence::confidence(const code_shape& shape, bool exact, const decoder_tuning& tuning)
    : d_per_nat(1 / (tuning.discount_exponent - weights.log_passes)),
      d_undiscounted_nats(tuning.undiscounted_nats),
      d_early_passes(tuning.pull_steps > 0 ? guide::stage_passes
                                           : decoder_options::max_permutations),
      d_late_pass_worth(shape.plain() ? plain_late_pass_worth : late_pass_worth),
      d_exact(static_cast<float>(exact)),
      // A tie that was not seen counts only for a whole Reed-Muller code. The bits of
      // other
      // codes are shuffled, so a run of weak values covers no codeword.
      d_most_tie_nats(shape.plain() ? never : -never),
      d_has_many_words(static_cast<float>(shape.k > 1)),
      d_most_entropy(shape.sent * ln2),
      d_distance(shape.usual_distance),
      d_redundancy((shape.sent - shape.k) * ln2),
      d_own_chance(odds_of(-d_redundancy)),
      d_check_nats(shape.check_bits * ln2),
      d_mother_root(std::sqrt((shape.sent - shape.k - shape.check_bits) * ln2)),
      d_pass_root(std::sqrt(pass_limit(shape))),
      d_subcode(shape.mother != nullptr && !shape.mother->whole()),
      d_code_nats([&] {
          const terms code = terms_of({});
          return weights.constant * code.constant + weights.check_nats * code.check_nats +
                 weights.shortfall * code.shortfall +
                 weights.log_redundancy * code.log_redundancy +
                 weights.subcode * code.subcode +
                 weights.log_distance * code.log_distance;
      }())
{
}

float confidence::log_passes(const evidence& seen) const
{
    const float late = std::max(seen.passes - d_early_passes, 0.0F);
    return rough_log(seen.passes + (d_late_pass_worth - 1) * late);
}

confidence::terms confidence::terms_of(const evidence& seen) const
{
    terms found = frame_terms(seen, root_surprisal(seen));
    found.log_passes = log_passes(seen);
    found.constant = 1;
    found.check_nats = d_check_nats;
    found.shortfall = shortfall();
    found.log_redundancy = std::log(d_redundancy + 1);
    found.subcode = static_cast<float>(d_subcode);
    found.log_distance = std::log(d_distance);
    return found;
}

float confidence::fall_from(float headroom, float surprisal_nats) const
{
    return weights.excess_surprisal *
           (std::sqrt(d_redundancy) - headroom - std::sqrt(surprisal_nats));
}

//! For a random code, all words together have the odds 2^(k - n) over the word's
//! likelihood (Yuan, Duffy and Medard). That counts the word itself, of which `share` is
//! taken out.
float confidence::by_chance(const evidence& seen, float share) const
{
    return std::max(odds_of(-plausibility(seen)) - share * d_own_chance, 0.0F);
}

//! By how much the root of the cost of a word with its margin exceeds that of a word
//! which is drawn bit by bit. The search has ruled out the words that cost less.
float confidence::excess_cost(const evidence& seen) const
{
    const float entropy = std::clamp(seen.min_entropy, 0.0F, d_most_entropy);
    const float cost_share = 1 - cost_fall * entropy / d_most_entropy;
    return std::max(std::sqrt(std::min(most_nats, seen.cost + seen.margin) / cost_share) -
                        std::sqrt(entropy),
                    0.0F);
}

//! The other side of a close decision leads to a codeword at no further cost if about d
//! values are weak. The chance of each is about the surprisal over the redundancy.
float confidence::close_decision_nats(const evidence& seen) const
{
    const float weak = std::clamp(
        (seen.min_entropy + seen.cost) / (d_redundancy + least_nats), least_nats, 1.0F);
    return close_decision.constant +
           close_decision.per_weak_value * d_distance * rough_log(weak) +
           close_decision.margin * seen.margin + close_decision.check_nats * d_check_nats;
}

float confidence::near_word_nats(const evidence& seen) const
{
    const float nats = -near_word_slope / (d_redundancy + 1) * plausibility(seen);
    return seen.passes > d_early_passes ? std::min(nats, most_near_word_nats) : -never;
}

// It has no branches, so that error_probabilities() can use vectors.
float confidence::error_probability(const evidence& seen, float no_signal_odds) const
{
    const float chance = d_has_many_words * by_chance(seen, 1),
                excess = excess_cost(seen);
    const float other_choice = odds_of(-seen.margin - d_check_nats);
    const float further = further_share * std::sqrt(chance) *
                          odds_of(-seen.margin - d_check_nats - further_slope * excess);
    const float root = root_surprisal(seen);
    const float tie = std::min(tie_nats(seen, root) - seen.least_margin, d_most_tie_nats);
    const float runner_up = odds_of(std::max(-seen.lead, tie));
    const float less_likely = chance * odds_of(std::max(-tail_slope * excess, -25.0F));
    // These estimates count many of the same words, so only the largest counts.
    const float fitted =
        std::max(std::max(close_decision_nats(seen), near_word_nats(seen)),
                 unseen_nats(seen, root) + weights.log_passes * log_passes(seen));
    const float searched =
        std::max(runner_up + std::max(further, less_likely), odds_of(fitted));
    float odds = d_exact * (other_choice + further) + (1 - d_exact) * searched;
    odds = std::max(odds, std::sqrt(knee_odds * odds));
    odds += no_signal_odds * by_chance(seen, own_share);
    odds *= 1 + caution * std::sqrt(std::min(odds, 1.0F));
    return odds / (1 + odds);
}

[[gnu::flatten]] void confidence::error_probabilities(const evidence* seen,
                                                      const float* no_signal_odds,
                                                      std::size_t count,
                                                      float* probabilities) const
{
    const confidence odds = *this; // The stores cannot alias a copy.
    for (std::size_t i = 0; i < count; ++i)
        probabilities[i] = odds.error_probability(seen[i], no_signal_odds[i]);
}

} // namespace gr::reedmuller
