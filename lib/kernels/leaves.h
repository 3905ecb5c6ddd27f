// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

namespace gr::reedmuller {

//! The subcodes that are decoded in one step.
enum class leaves {
    bits,    //!< None: the recursion goes down to single bits, as in the paper.
    trivial, //!< Repetition and rate 1, which gives the same words sooner.
    fast,    //!< First order and single parity too, by maximum likelihood.
};

constexpr bool is_leaf(leaves stop, int r, int m)
{
    return m == 0 || (stop != leaves::bits && (r <= 0 || r >= m)) ||
           (stop == leaves::fast && (r == 1 || r == m - 1));
}

} // namespace gr::reedmuller
