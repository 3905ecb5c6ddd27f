// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/mother_code.h"

#include <volk/volk_alloc.hh>

#include <cstddef>
#include <vector>

namespace gr::reedmuller {

/*!
 * \brief The operations of decode_node() in float32, made of VOLK calls.
 *
 * A bit is +1 or -1, for 0 or 1, so that XOR and a change of sign are both products.
 * By the paper's Theorem 1 the costs of the leaves add up to the cost of the codeword.
 * Their running total is kept after each leaf, to tell where a pass would be cut. With a
 * correction the theorem does not hold, and the costs are of no use.
 */
class volk_nodes
{
public:
    //! The paper counts the operations and the cost of frozen bits too.
    static constexpr bool skips_frozen = false;
    static constexpr bool nests = false;

    //! \param correction is as in corrected_min_sum(), and 0 gives plain min-sum.
    volk_nodes(const mother_code& mother, std::size_t max_lanes, float correction);

    //! Begins a pass in each lane. Work ends once all have cost more than their bound.
    void start(std::size_t lanes, const float* bounds);

    //! Returns the cost of a lane's word, if that is within the lane's bound.
    float cost(std::size_t lane) const { return d_totals[d_leaves * d_lanes + lane]; }

    //! Returns the least by which any decision of a lane beat the next best.
    float margin(std::size_t lane) const { return d_margins[lane]; }

    //! Counts the f and g operations of a pass that ends as soon as its cost exceeds
    //! `bound`.
    std::size_t operations(std::size_t lane, float bound) const;

    std::size_t lanes() const { return d_lanes; }
    void min_sum(const float* left, const float* right, std::size_t n, float* out);
    void signed_sum(
        const float* left, const float* right, const float* u, std::size_t n, float* out);
    void xor_into(float* u, const float* v, std::size_t n) const;
    void frozen(const float* soft, std::size_t n, float* word);
    void hard_decision(const float* soft, std::size_t n, float* word);
    void repetition(const float* soft, std::size_t n, float* word);
    void single_parity(const float* soft, std::size_t n, float* word);
    template <int M>
    void first_order(const float* soft, float* word)
    {
        decode_first_order(soft, M, word);
    }

private:
    void decode_first_order(const float* soft, int m, float* word);
    void write_signs(const float* soft, std::size_t n, float* word) const;
    void note_margins(const float* soft, std::size_t n);
    void charge(const float* signed_soft);
    void charge(const float* soft, const float* word, std::size_t n);

    const float d_correction;
    std::size_t d_lanes = 0;
    const float* d_bounds = nullptr;
    std::size_t d_first_alive = 0; //!< Every lane before it is past its bound.
    bool d_abandoned = false;
    std::size_t d_operations = 0;
    std::size_t d_leaves = 0;
    std::vector<std::size_t> d_operations_at_leaf;
    volk::vector<float> d_totals; //!< It has a row of zeros, then one for each leaf.
    volk::vector<float> d_margins;
    volk::vector<float> d_scratch;
};

} // namespace gr::reedmuller
