// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/tree_code.h"

#include <algorithm>

namespace gr::reedmuller {

//! The sizes of a code as an engine sees it: after repeated bits have been added up.
struct code_shape {
    std::size_t n;    //!< As received.
    std::size_t sent; //!< Bit i is a repeat of bit i - sent.
    std::size_t k;
    std::size_t least_distance;
    float usual_distance; //!< Of the nearest words, on average.

    // Of its mother. A code without a tree is its own.
    float mother_distance = usual_distance;
    float shortened_share = 0; //!< Of the mother's message.
    bool subcode = false;      //!< It is not a whole Reed-Muller code.
    bool first_order = false;  //!< It lies within RM(1, m).
    //! It is long and of middle rate: most errors are words that no pass has found.
    bool beyond_passes = false;

    //! For an engine that adds up nothing.
    static code_shape whole(const code& code)
    {
        return { code.n(), code.n(), code.k(), code.d(), std::max<float>(code.d(), 1) };
    }

    //! For an engine that works on the code's tree, if it has one.
    static code_shape folded(const code& code)
    {
        const tree_code* tree = code_model::of(code).tree();
        if (tree == nullptr)
            return whole(code);
        const mother_code& mother = tree->mother();
        const auto& [positions, sent, known, check_bits, keys] = tree->layout();
        const std::size_t d = mother.d(), erased = positions.size() - sent - known;
        return { code.n(),
                 sent,
                 code.k(),
                 d - std::min(erased, d - 1),
                 std::max(static_cast<float>(d * sent) / (sent + erased), 1.0F),
                 static_cast<float>(d),
                 static_cast<float>(known) / mother.k(),
                 mother.rule().blocks.size() > 1,
                 mother.n() > 4 && 2 * d >= mother.n(),
                 mother.n() > 256 && d >= 16 && 8 * d <= mother.n() };
    }
};

} // namespace gr::reedmuller
