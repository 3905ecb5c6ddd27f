// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/code_shape.h"

#include <array>

namespace gr::reedmuller {

//! What speaks for a decoded word. All that are not counts are in nats.
struct evidence {
    float doubt;       //!< Minus the log-probability of the frame's hard decisions.
    float usual_doubt; //!< Its mean at this noise level.
    float cost;        //!< How much less likely the word is than they.
    float lead; //!< How much likelier it is than the best other word that was seen.
    float passes;
    float returns;
};

/*!
 * \brief Turns evidence into the probability that a word is not the one that was sent.
 *
 * The odds against it are those of its best rival, which are known, plus those of all
 * other words. For a random code these would be 2^(k - n) over the word's likelihood
 * (Yuan, Duffy and Medard). A real code has a least distance, and a search has already
 * seen the words that matter most, so their logarithm is a fitted sum of terms.
 */
class confidence
{
public:
    using term_list = std::array<float, 20>;

    static constexpr std::size_t at_once = 8;
    using frames = std::array<evidence, at_once>;
    using probabilities = std::array<float, at_once>;

    //! \param exhaustive whether the search sees every word.
    confidence(const code_shape& shape, bool exhaustive);

    probabilities error_probabilities(const frames& seen) const;

    //! For the fit: which row of weights the code has, and what they multiply.
    std::size_t family() const { return d_family; }
    term_list terms_of(const evidence& seen) const;

private:
    term_list inline_terms(const evidence& seen) const;

    const code_shape d_shape;
    const std::size_t d_family;
    const float d_redundancy; //!< (n - k) ln 2.
    const term_list d_code_terms;
    float d_code_nats = 0; //!< Their part of the sum.
};

} // namespace gr::reedmuller
