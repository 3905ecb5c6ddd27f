// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/engine.h"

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

    sign_check(const code& code, std::unique_ptr<engine> inner);

    std::size_t capacity() const override { return d_inner->capacity(); }
    void decode(const batch& frames) override;

private:
    static constexpr std::size_t at_once = 64; //!< No engine takes fewer frames.

    void try_inverses(const batch& frames);

    const code d_code;
    const float d_doubtful_probability;
    const std::unique_ptr<engine> d_inner;
    std::vector<evidence> d_seen;
    std::vector<std::size_t> d_doubtful;
    std::vector<float> d_inverses;
    std::vector<noise_level> d_levels;
    std::vector<uint8_t> d_bits;
    std::vector<frame_result> d_results;
};

} // namespace gr::reedmuller
