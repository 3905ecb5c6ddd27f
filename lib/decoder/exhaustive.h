// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/linear_code.h"
#include "decoder/engine.h"
#include "decoder/stop_rule.h"
#include "decoder/verdict.h"

namespace gr::reedmuller {

//! Exact maximum likelihood for a short code. It correlates a frame with the codeword of
//! every message, or of every allowed one, by a Hadamard transform over each coset of a
//! subcode.
class exhaustive final : public engine
{
public:
    exhaustive(const code& code,
               const decoder_options& options,
               const decoder_tuning& tuning);

    std::size_t capacity() const override { return 1024; }
    void decode(const batch& frames) override;

private:
    void allow(const std::vector<uint32_t>& messages);
    void report(const batch& frame, const clean_frame& clean, const best_two& found);

    const code d_code;
    const vector_kernels& d_kernels;
    conditioner d_conditioner;
    const confidence d_odds;
    stop_rule d_stop_rule;
    const verdict d_verdict;
    const std::size_t d_cosets;
    std::vector<uint16_t> d_positions;
    std::vector<uint16_t> d_bin_ends;
    std::vector<float> d_signs;
    std::vector<float> d_penalties;
    std::vector<int8_t> d_steps;
    std::vector<uint8_t> d_word;
    std::vector<uint8_t> d_packed_word;
};

} // namespace gr::reedmuller
