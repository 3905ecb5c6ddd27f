// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/linear_code.h"
#include "decoder/engine.h"
#include "decoder/stop_rules.h"

namespace gr::reedmuller {

//! Exact maximum likelihood over all the messages of a short code, or the allowed ones.
class exhaustive final : public engine
{
public:
    exhaustive(const code& code, const decoder_options& options);

    std::size_t capacity() const override { return 1024; }
    void decode(const batch& frames) override;

private:
    void allow(const std::vector<uint32_t>& messages);
    void report(const batch& frame, const clean_frame& clean, const best_two& found);

    const code d_code;
    const vector_kernels& d_kernels;
    const float d_max_error_probability;
    conditioner d_conditioner;
    stop_rules d_rules;
    const confidence d_confidence;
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
