// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/mother_code.h"

namespace gr::reedmuller {

//! The subcodes that are decoded in one step.
enum class leaves {
    bits,    //!< None: the recursion goes down to single bits, as in the paper.
    trivial, //!< Rate 0, repetition and rate 1, which gives the same words sooner.
    fast,    //!< First order and single parity too, by maximum likelihood.
};

enum class node : uint8_t {
    split,
    frozen,
    free,
    repetition,
    single_parity,
    first_order,
    ensemble, //!< It is split under several permutations. See with_ensembles().
};

//! How successive cancellation takes a code apart. The halves of node i are 2 i and 2 i
//! + 1.
using code_tree = std::vector<node>;
constexpr std::size_t root = 1;

code_tree make_tree(const mother_code& code, leaves stop);

// An ensemble node has 64 to 256 values, and gets three tries. In trials on 15 long
// codes, a fourth try, shorter nodes and ensembles within ensembles all cost about as
// much as they gave.
constexpr int least_ensemble_m = 6, most_ensemble_m = 8;
constexpr std::size_t ensemble_tries = 3;

/*!
 * \brief Marks the nodes that are worth several tries, each with an automorphism of the
 * node (constituent automorphisms, arXiv 2409.03700).
 *
 * They are the largest small Reed-Muller codes in the first half of the tree. That half
 * has the weaker input, so nearly all passes that fail do so there. It is also less than
 * half of the work, so a pass takes less than twice as long with the tries.
 */
code_tree with_ensembles(code_tree tree, const mother_code& code);

} // namespace gr::reedmuller
