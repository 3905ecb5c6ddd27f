// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/exhaustive.h"

#include "support/packed_bits.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

//! The columns of the code, with only as many message bits as the allowed messages need.
code_shape allowed_shape(const code& code, const decoder_options& options)
{
    code_shape shape = code_shape::whole(code);
    while (!options.allowed_messages.empty() && shape.k > 1 &&
           std::size_t{ 1 } << (shape.k - 1) >= options.allowed_messages.size())
        --shape.k;
    return shape;
}

} // namespace

exhaustive::exhaustive(const code& code,
                       const decoder_options& options,
                       const decoder_tuning& tuning)
    : d_code(code),
      d_kernels(dispatch_kernels()),
      d_conditioner(code_shape::whole(code), d_kernels),
      d_odds(allowed_shape(code, options), true),
      d_stop_rule(allowed_shape(code, options), options, tuning, d_odds, d_conditioner),
      d_verdict(allowed_shape(code, options), options, tuning, d_odds, d_conditioner),
      d_cosets(std::max((std::size_t{ 1 } << code.k()) / coset_table::bins, slot_lanes)),
      d_steps(d_conditioner.steps_size()),
      d_word(d_conditioner.padded_size()),
      d_packed_word(packed_size(d_word.size()))
{
    const auto columns = linear_code::columns_of(code);
    for (std::size_t bin = 0; bin < coset_table::bins; ++bin) {
        for (std::size_t i = 0; i < columns.size(); ++i) {
            const auto [taps, offset] = columns[i];
            if (taps % coset_table::bins != bin)
                continue;
            d_positions.push_back(i);
            // A sample is positive for a 1.
            for (std::size_t coset = 0; coset < d_cosets; ++coset)
                d_signs.push_back(
                    __builtin_parity(coset & taps >> coset_table::row_bits) != offset
                        ? 1
                        : -1);
        }
        d_bin_ends.push_back(d_positions.size());
    }
    allow(options.allowed_messages);
}

void exhaustive::allow(const std::vector<uint32_t>& messages)
{
    constexpr std::size_t bins = coset_table::bins;
    d_penalties.assign(d_cosets * bins, -std::numeric_limits<float>::infinity());
    const auto permit = [&](uint32_t index) {
        d_penalties[index % bins * d_cosets + index / bins] = 0;
    };

    const std::size_t k = d_code.k();
    if (messages.empty())
        for (uint32_t index = 0; index < 1U << k; ++index)
            permit(index);
    // Users write the first bit highest; the table has it lowest.
    for (const uint32_t message : messages) {
        uint32_t index = 0;
        for (std::size_t bit = 0; bit < k; ++bit)
            index |= (message >> (k - 1 - bit) & 1) << bit;
        permit(index);
    }
}

void exhaustive::decode(const batch& frames)
{
    const coset_table table{ d_cosets,
                             d_positions.data(),
                             d_bin_ends.data(),
                             d_signs.data(),
                             d_penalties.data() };
    const std::size_t k = d_code.k();
    for (std::size_t i = 0; i < frames.frames; ++i) {
        const batch frame = frames.slice(d_code, i, 1);
        clean_frame clean{};
        d_conditioner.clean(
            frame.soft, d_conditioner.measure(frame.soft), d_steps.data(), clean);
        d_saw_hard_bits |= clean.hard_bits;
        const best_two found = d_kernels.search_cosets(table, clean.samples);
        for (std::size_t bit = 0; bit < k; ++bit)
            frame.bits[bit] = found.message >> bit & 1;
        if (frame.codewords || frame.results)
            d_code.encode(frame.bits, 1, d_word.data());
        if (frame.codewords)
            std::copy_n(d_word.begin(), d_code.n(), frame.codewords);
        if (frame.results)
            report(frame, clean, found);
    }
}

//! The result for the codeword in d_word.
void exhaustive::report(const batch& frame,
                        const clean_frame& clean,
                        const best_two& found)
{
    pack_bytes(d_word.data(), d_word.size() / 8, d_packed_word.data());
    const float cost = d_kernels.frame.disagreement(
        d_conditioner.pad(frame.soft), d_word.size(), d_packed_word.data());

    frame_scale scale{};
    search search;
    d_stop_rule.set_limits(frame.soft, clean, *frame.noise, {}, search.limits, scale);
    search.limits.cut_cost = stop_limits::infinity;
    search.restart();
    // A sample that disagrees takes twice its size from a correlation.
    const float lead_steps = (found.best - found.second) / 2 * clean.gain;
    search.offer({ cost / clean.unit, lead_steps, false, false }, d_odds);

    frame_result& result = *frame.results = {};
    result.margin = lead_steps * clean.unit;
    const finished_frame finished{ &scale, &search, clean.steps, frame.soft, cost };
    d_verdict.give(&finished, 1, &result, frame.seen);
    // With no distance, as after too much truncation, messages share their codewords.
    result.ok &= d_code.d() > 0;
}

} // namespace gr::reedmuller
