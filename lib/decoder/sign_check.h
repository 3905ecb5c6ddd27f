// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/rate_matching.h"
#include "codes/workspace.h"
#include "decoder/engine.h"
#include "support/scratch.h"

namespace gr::reedmuller {

/*!
 * \brief Wraps an engine, and clears `ok` for frames whose signs are inverted.
 *
 * The inverse of a checked codeword is no codeword, but another codeword may lie near it.
 * The decoder then finds that word, and is not very sure of it. So each doubtful frame
 * gets a short second search with its signs inverted. If the second search finds a
 * likelier word, the first word is wrong.
 */
class sign_check final : public engine
{
public:
    static bool is_needed(const code_shape& shape);

    sign_check(const code& code, std::unique_ptr<engine> inner, workspace& space);

    std::size_t capacity() const override { return d_inner->capacity(); }
    void decode(const batch& frames) override;

private:
    static constexpr std::size_t at_once = 64; //!< No engine takes fewer frames.

    //! What the engines of one mother share.
    struct inverses {
        inverses(const mother_code& /* mother */, std::size_t capacity) : seen(capacity)
        {
        }

        scratch<evidence> seen; //!< Of the first search.
        std::size_t frames[at_once]{};
        noise_level levels[at_once];
        frame_result results[at_once];
        scratch<float> soft{ at_once * max_sized_n };
        scratch<uint8_t> bits{ at_once * max_sized_k };
    };

    void try_inverses(const batch& frames, std::size_t count);

    const code d_code;
    const float d_doubtful_probability;
    const std::unique_ptr<engine> d_inner;
    inverses& d_doubtful;
};

} // namespace gr::reedmuller
