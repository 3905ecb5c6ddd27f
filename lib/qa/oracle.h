// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The paper's decoder in plain scalar code, which shares nothing with the engines.

#include "qa.h"

#include <limits>

namespace qa {

constexpr double infinity = std::numeric_limits<double>::infinity();

//! One pass of successive cancellation. Inputs are positive for a 0, as in the paper.
struct scalar_pass {
    bool fast_nodes = false; //!< First-order and parity nodes by brute force.
    bool int8 = false;       //!< Saturate, and decide repetition and rate 1 in one step.
    double bound = infinity; //!< Stop when the running cost exceeds it.
    //! These nodes try each permutation that `tries` has for their m. The root is node 1,
    //! and the halves of node i are 2 i and 2 i + 1.
    std::vector<std::size_t> ensembles;
    std::function<std::vector<std::vector<uint16_t>>(int m)> tries;

    double margin = infinity; //!< Of the decisions so far; with `int8` only.
    double cost = 0;          //!< Of the frozen bits so far; without fast nodes only.
    uint64_t operations = 0;

    //! \return the codeword, or nothing if the pass was cut.
    bits run(int r, int m, const std::vector<double>& y, std::size_t at = 1);

private:
    bits split(int r, int m, const std::vector<double>& y, std::size_t at);
    bits best_try(int r, int m, const std::vector<double>& y, std::size_t at);
};

struct scalar_result {
    bits word; //!< Zeros if every pass was cut.
    uint32_t passes = 0;
    uint64_t operations = 0;
};

//! The ensemble, one pass after another, with the stops that the options turn on.
scalar_result scalar_decode(const code& code,
                            const decoder_options& options,
                            const float* soft,
                            double threshold_cost = infinity);

//! The codewords of all messages, in the order of their integer value, first bit highest.
std::vector<bits> all_codewords(const code& code);

} // namespace qa
