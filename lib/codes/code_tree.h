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

enum class node : uint8_t { split, frozen, free, repetition, single_parity, first_order };

//! How successive cancellation takes a code apart. The halves of node i are 2 i and 2 i
//! + 1.
using code_tree = std::vector<node>;
constexpr std::size_t root = 1;

code_tree make_tree(const mother_code& code, leaves stop);

} // namespace gr::reedmuller
