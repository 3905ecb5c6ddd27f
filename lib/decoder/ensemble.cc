// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/ensemble.h"

#include <algorithm>

namespace gr::reedmuller {

ensemble::ensemble(const code& code,
                   const decoder_options& options,
                   std::shared_ptr<const permutation_set> permutations,
                   std::size_t capacity)
    : d_code(code),
      d_n(code.n()),
      d_options(options),
      d_permutations(std::move(permutations)),
      d_kernels(dispatch_kernels()),
      d_conditioner(d_n, d_kernels.frame),
      d_frames(capacity),
      d_model(code.r(), code.m(), code.systematic()),
      d_rules(code, options, d_kernels.frame),
      d_word_stride(std::max(packed_size(d_n), slot_lanes)),
      d_best_words(capacity * d_word_stride)
{
    d_open.reserve(capacity);
    d_slots.reserve(capacity);
}

void ensemble::decode(const batch& frames)
{
    d_open.clear();
    for (std::size_t frame = 0; frame < frames.frames; ++frame) {
        // The work on a frame is too short a chain for the hardware to fetch ahead of it.
        const float* upcoming =
            frames.soft + std::min(frame + 4, frames.frames - 1) * d_n;
        for (std::size_t i = 0; i < std::min<std::size_t>(d_n, 256); i += 16)
            __builtin_prefetch(upcoming + i);

        const clean_frame clean = d_conditioner.clean(frames.soft + frame * d_n);
        const noise_terms& noise =
            d_rules.cached_terms(frames.noise[frame * frames.noise_stride]);
        load(frame, clean);

        // Filled in place: copying what was just written field by field would stall.
        frame_state& state = d_frames[frame];
        d_rules.set_limits(
            clean, d_conditioner.padded_size(), noise, state.search.limits);
        state.search.restart();
        state.operations = 0;
        state.typical = clean.typical;
        state.threshold_cost = noise.threshold_cost;
        state.usable = clean.usable;
        d_open.push_back(frame);
    }
    run();
    for (std::size_t frame = 0; frame < frames.frames; ++frame)
        report(frames, frame);
}

const std::vector<ensemble::slot>&
ensemble::deal(std::size_t most, std::size_t slot_size, std::size_t period)
{
    std::size_t earliest = *d_options.permutations;
    for (const std::size_t frame : d_open)
        earliest = std::min<std::size_t>(earliest, d_frames[frame].search.passes());
    const std::size_t end =
        std::min<std::size_t>((earliest / period + 1) * period, *d_options.permutations);

    d_slots.clear();
    for (std::size_t ahead = 0; earliest + ahead < end; ahead += slot_size)
        for (const std::size_t frame : d_open) {
            const std::size_t first = d_frames[frame].search.passes() + ahead;
            if (first < end)
                d_slots.push_back({ frame, first, std::min(slot_size, end - first) });
            if (d_slots.size() == most)
                return d_slots;
        }
    return d_slots;
}

void ensemble::close_finished(std::vector<std::size_t>& frames) const
{
    std::size_t kept = 0;
    for (const std::size_t frame : frames) {
        frames[kept] = frame;
        kept += !d_frames[frame].search.done();
    }
    frames.resize(kept);
}

float ensemble::cost_of_best(std::size_t frame, const float* soft)
{
    return d_kernels.frame.disagreement(
        d_conditioner.pad(soft), d_conditioner.padded_size(), best_word(frame));
}

void ensemble::report(const batch& frames, std::size_t frame)
{
    const frame_state& state = d_frames[frame];
    const bool found = state.usable && state.search.found();
    uint8_t* word = best_word(frame);
    if (!found)
        std::fill_n(word, packed_size(d_n), 0);

    d_model.recover(word, frames.bits + frame * d_model.parameters().k);
    if (frames.codewords)
        unpack_bits(word, d_n, frames.codewords + frame * d_n);
    if (frames.results) {
        const float cost = cost_of_best(frame, frames.soft + frame * d_n);
        frames.results[frame] = { 0 - cost,
                                  found && cost <= state.threshold_cost,
                                  state.search.passes(),
                                  state.operations };
    }
}

} // namespace gr::reedmuller
