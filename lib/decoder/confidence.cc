// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/confidence.h"

#include "support/rough_math.h"

namespace gr::reedmuller {
namespace {

#include "decoder/confidence_weights.inc"

// Of the expected count of wrong bits in a word, by a line through simulated frames.
constexpr float wrong_bits_per_doubt = 0.8F, wrong_bits_per_cost = 0.37F;

// Where the terms bend, and about the least that doubt can resolve.
constexpr float sure_nats = 8, clear_lead_nats = 10, least_nats = 0.005F;
constexpr float least_usual_nats = 1e-5F;

// Exact odds would leave a third of the errors of many codes below a probability of 0.1,
// where users set their limit. So odds from about there up are overstated, by what keeps
// all within twice the errors that are made. See scripts/measure_confidence.py.
constexpr float caution = 0.45F, cautious_odds = 0.07F;

constexpr std::size_t code_terms = 7; //!< The first, which no frame changes.

// Past this, no frame of the fit has been.
constexpr float most_nats = 1e4F;

//! Codes whose errors come about in the same way share their weights.
std::size_t family_of(const code_shape& shape, bool exhaustive)
{
    if (exhaustive || shape.k == 1)
        return 0;
    if (shape.first_order)
        return 1;
    if (shape.beyond_passes)
        return shape.subcode ? 2 : 3;
    // Then by distance: 1, 2, 4, 8, 16 and more.
    return 4 + std::min<int>(rough_log2(shape.mother_distance), 5);
}

} // namespace

confidence::confidence(const code_shape& shape, bool exhaustive)
    : d_shape(shape),
      d_family(family_of(shape, exhaustive)),
      d_redundancy((shape.sent - shape.k) * ln2),
      d_code_terms{ 1,
                    rough_log2(shape.usual_distance),
                    rough_log2(d_redundancy + 1),
                    rough_log2(shape.k + 1),
                    shape.shortened_share,
                    1 - shape.usual_distance / shape.mother_distance,
                    static_cast<float>(shape.subcode) }
{
    for (std::size_t i = 0; i < code_terms; ++i)
        d_code_nats += weights[d_family][i] * d_code_terms[i];
}

[[gnu::always_inline]] inline confidence::term_list
confidence::inline_terms(const evidence& seen) const
{
    const float doubt = std::max(0.0F, std::min(most_nats, seen.doubt)) + least_nats,
                cost = std::min(most_nats, seen.cost);
    const float random_code_odds = d_redundancy - doubt - cost;
    // A word is mistaken for a nearest one if as many bits as their distance are wrong.
    const float nearness =
        rough_log2((wrong_bits_per_doubt * doubt + wrong_bits_per_cost * cost) /
                   d_shape.usual_distance);
    const term_list& code = d_code_terms;
    return { code[0],
             code[1],
             code[2],
             code[3],
             code[4],
             code[5],
             code[6],
             std::min(random_code_odds, 0.0F),
             std::max(0.0F, std::min(sure_nats, random_code_odds)),
             std::max(random_code_odds - sure_nats, 0.0F),
             nearness,
             std::min(nearness, 0.0F) * std::min(d_shape.usual_distance, 2 * sure_nats),
             rough_log2(doubt),
             rough_log2(cost + 1),
             rough_log2(std::max(seen.usual_doubt, 0.0F) + least_usual_nats),
             std::min(clear_lead_nats, seen.lead),
             rough_log2(seen.passes),
             rough_log2(seen.returns),
             seen.passes == 1 ? 1.0F : 0.0F,
             seen.returns == 1 ? 1.0F : 0.0F };
}

confidence::term_list confidence::terms_of(const evidence& seen) const
{
    return inline_terms(seen);
}

// Field by field and for a fixed count, so that the compiler puts a frame in each lane.
confidence::probabilities confidence::error_probabilities(const frames& seen) const
{
    probabilities doubt, usual_doubt, cost, lead, passes, returns, out;
    for (std::size_t i = 0; i < at_once; ++i) {
        doubt[i] = seen[i].doubt;
        usual_doubt[i] = seen[i].usual_doubt;
        cost[i] = seen[i].cost;
        lead[i] = seen[i].lead;
        passes[i] = seen[i].passes;
        returns[i] = seen[i].returns;
    }
    const term_list& row = weights[d_family];
#pragma GCC unroll 1
    for (std::size_t i = 0; i < at_once; ++i) {
        const term_list terms = inline_terms(
            { doubt[i], usual_doubt[i], cost[i], lead[i], passes[i], returns[i] });
        float nats = d_code_nats;
#pragma GCC unroll 16
        for (std::size_t term = code_terms; term < terms.size(); ++term)
            nats += row[term] * terms[term];
        float odds = rough_exp(nats) + rough_exp(-lead[i]);
        odds *= 1 + caution * std::min(odds * (1 / cautious_odds), 1.0F);
        out[i] = odds / (1 + odds);
    }
    return out;
}

} // namespace gr::reedmuller
