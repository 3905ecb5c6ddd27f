// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/confidence.h"

#include <numeric>

namespace gr::reedmuller {
namespace {

// A word with one near rival tends to have more. And with exact odds, a third of the
// wrong frames of many codes would get a probability below 0.1, which is where users set
// their limit. So the odds grow by this factor times their own root. It was chosen with
// scripts/measure_confidence.py, for at most about twice the errors that are really made.
constexpr float caution = 1.55F;

// The other choice of a close decision leads to further words, and to more of them if the
// word is less plausible. Their odds fitted best as the odds of that decision, times the
// root of the odds for a random code, times this share (scripts/measure_confidence.py).
constexpr float near_tie_share = 0.45F;

// With no noise level, the prior odds that a frame of n values holds no signal are this
// number over n. It is the lowest number that accounts for half of the errors which the
// shortest codes make on noise.
constexpr float no_signal_samples = 2;

// The index of the first weight whose term depends only on the code.
constexpr std::size_t first_code_term = 5;

//! No estimate is good for more than 30 nats either way. Within that range, the product
//! of two odds is still a normal float.
float odds_of(float nats) { return rough_exp(std::max(-30.0F, std::min(30.0F, nats))); }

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
    : d_per_nat(1 / (tuning.discount_exponent - weights[0])),
      d_undiscounted_nats(tuning.undiscounted_nats),
      d_exact(exact),
      d_plain(shape.plain()),
      d_two_words(shape.k <= 1),
      d_per_sample(no_signal_samples / shape.sent),
      d_redundancy((shape.sent - shape.k) * ln2),
      d_own_chance(odds_of(-d_redundancy)),
      d_check_nats(shape.check_bits * ln2),
      d_mother_root(std::sqrt((shape.sent - shape.k - shape.check_bits) * ln2)),
      d_pass_root(std::sqrt(pass_limit(shape))),
      d_code_terms{ 1,
                    d_check_nats,
                    shortfall(),
                    std::log(d_redundancy + 1),
                    static_cast<float>(shape.mother != nullptr && !shape.mother->whole()),
                    std::log(shape.usual_distance) }
{
    d_code_nats = std::inner_product(
        d_code_terms.begin(), d_code_terms.end(), &weights[first_code_term], 0.0F);
}

confidence::term_list confidence::terms_of(const evidence& seen) const
{
    term_list terms{ ln2 * rough_log2(seen.passes) };
    const auto of_frame = frame_terms(seen, root_surprisal(seen));
    std::copy(of_frame.begin(), of_frame.end(), &terms[1]);
    std::copy(d_code_terms.begin(), d_code_terms.end(), &terms[first_code_term]);
    return terms;
}

float confidence::fall_from(float headroom, float surprisal_nats) const
{
    return weights[1] * (std::sqrt(d_redundancy) - headroom - std::sqrt(surprisal_nats));
}

float confidence::error_probability(const evidence& seen, bool guessed) const
{
    // For a random code, the odds are 2^(k - n) over the word's likelihood (Yuan, Duffy
    // and Medard). Those odds count the word itself, which d_own_chance takes out again.
    const float by_chance = std::max(odds_of(-plausibility(seen)) - d_own_chance, 0.0F);
    const float near_tie = odds_of(-seen.margin - d_check_nats);
    const float behind_tie = near_tie * std::sqrt(by_chance);
    const float root = root_surprisal(seen);
    // Ties count only for a whole Reed-Muller code. The bits of other codes are shuffled,
    // so a run of weak values covers no codeword. Their passes are also too much alike
    // for each one to be new evidence of a tie.
    const float tie = d_plain ? tie_nats(seen, root) - seen.least_margin : -never;
    const float rival = d_exact ? near_tie : odds_of(std::max(-seen.lead, tie));
    float odds = rival + (d_two_words ? 0 : near_tie_share * behind_tie);
    // The fitted odds are another estimate for the same words, so only the larger counts.
    if (!d_exact)
        odds = std::max(odds,
                        odds_of(unseen_nats(seen, root) +
                                weights[0] * ln2 * rough_log2(seen.passes)));
    // With no noise level, the frame may also hold far less signal than its scale
    // assumes. A short frame has too few samples to rule that out.
    odds += guessed ? by_chance * d_per_sample : 0;
    odds *= 1 + caution * std::sqrt(std::min(odds, 1.0F));
    return odds / (1 + odds);
}

} // namespace gr::reedmuller
