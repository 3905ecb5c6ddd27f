// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/tree_code.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

//! The sizes of a code as an engine sees it, which is after repeated bits have been added
//! up. The presets, the stop rules and the error probability all take their sizes from
//! here.
struct code_shape {
    std::size_t n;    //!< As received.
    std::size_t sent; //!< The different bits. Any later bit i repeats bit i - sent.
    std::size_t k;
    std::size_t least_distance;
    float usual_distance; //!< Of the nearest words, on average.
    bool checked;         //!< It is from checked_code().

    const mother_code* mother = nullptr; //!< Null if the engine uses no tree.
    std::size_t shortened = 0;
    std::size_t punctured = 0;
    std::size_t check_bits = 0;

    //! The shape for an engine that does not add up repeated bits.
    static code_shape whole(const code& code)
    {
        return {
            code.n(),        code.n(), code.k(), code.d(), std::max<float>(code.d(), 1),
            is_checked(code)
        };
    }

    //! The shape for an engine that adds up repeated bits, and decodes on the mother's
    //! tree. For a code with no tree, it is the same as whole().
    static code_shape folded(const code& code)
    {
        code_shape shape = whole(code);
        if (const tree_code* tree = code_model::of(code).tree()) {
            const row_layout& layout = tree->layout();
            const std::size_t d = tree->mother().d();
            shape.mother = &tree->mother();
            shape.sent = layout.sent;
            shape.shortened = layout.known;
            shape.punctured = shape.mother->n() - layout.sent - layout.known;
            shape.check_bits = layout.check_bits;
            shape.least_distance = d - std::min(shape.punctured, d - 1);
            shape.usual_distance = std::max(static_cast<float>(d * shape.sent) /
                                                (shape.sent + shape.punctured),
                                            1.0F);
        }
        return shape;
    }

    //! Whether every position of a whole Reed-Muller code is sent, and nothing is
    //! checked.
    bool plain() const
    {
        return mother != nullptr && mother->whole() && sent == mother->n() &&
               check_bits == 0;
    }

    //! Whether more than a sixteenth of the mother is punctured.
    bool much_punctured() const
    {
        return mother != nullptr && 16 * punctured > mother->n();
    }

    //! Whether the mother is so long that the usual passes fall short of maximum
    //! likelihood.
    bool is_long() const { return mother != nullptr && mother->n() > 256; }

    //! The "working SNR", near which a code of this rate starts to work. It is 3 dB above
    //! Shannon's limit.
    double working_snr() const { return 2 * (std::exp2(2.0 * k / sent) - 1); }
};

} // namespace gr::reedmuller
