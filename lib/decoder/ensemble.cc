// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/ensemble.h"

#include <algorithm>
#include <numeric>

namespace gr::reedmuller {
namespace {

// Each stage of a frame's preparation needs the result of the stage before. So each stage
// runs for several frames in a row, and the processor can overlap those.
constexpr std::size_t frames_in_step = 8;

//! The work on one frame is too short for the hardware to prefetch the next. This
//! prefetches the even or the odd cache lines of a later frame, because all of them at
//! once would stall.
void prefetch_ahead(const batch& frames,
                    std::size_t frame,
                    std::size_t n,
                    std::size_t half)
{
    constexpr std::size_t floats_in_line = 16, most_floats = 512;
    const float* upcoming =
        frames.soft + std::min(frame + 2 * frames_in_step, frames.frames - 1) * n;
    for (std::size_t i = half * floats_in_line; i < std::min(n, most_floats);
         i += 2 * floats_in_line)
        __builtin_prefetch(upcoming + i, 0, 2);
}

//! The standard deviation of the noise at the working SNR, in steps.
float noise_steps(const code_shape& shape)
{
    return 2 * std::sqrt(shape.working_snr()) / working_nats_per_step(shape);
}

} // namespace

ensemble_plan::ensemble_plan(const reedmuller::code& code,
                             const decoder_options& options,
                             const decoder_tuning& tuning)
    : code(code),
      model(*code_model::of(code).tree()),
      options(options),
      shape(code_shape::folded(code)),
      permutations(model, *options.group, *options.permutations, options.seed),
      dither(tuning.dither * noise_steps(shape),
             tuning.full_dither_pass,
             model.mother().n(),
             options.seed),
      correction(std::min<float>(
          std::ceil(tuning.correction_nats / 4 / working_nats_per_step(shape)),
          INT8_MAX)),
      tuning(tuning)
{
}

ensemble::ensemble(std::shared_ptr<const ensemble_plan> plan,
                   leaves plain_leaves,
                   std::size_t capacity)
    : d_plan(std::move(plan)),
      d_layout(d_plan->model.layout()),
      d_permutations(d_plan->permutations),
      d_n(d_layout.positions.size()),
      d_tree(make_tree(d_plan->model.mother(),
                       *d_plan->options.fast_nodes ? leaves::fast : plain_leaves)),
      d_kernels(dispatch_kernels()),
      d_odds(d_plan->shape, d_tree[root] != node::split, d_plan->tuning),
      d_frames(capacity),
      d_capacity(capacity),
      d_shape(d_plan->shape),
      d_conditioner(d_shape, d_kernels),
      d_stop_rule(d_shape, d_plan->options, d_plan->tuning, d_odds, d_conditioner),
      d_verdict(d_shape, d_plan->options, d_plan->tuning, d_odds, d_conditioner),
      d_steps_stride(std::max(d_n, max_lanes)),
      d_steps(capacity * d_steps_stride),
      d_word_stride(std::max(packed_size(d_n), slot_lanes)),
      d_best_words(capacity * d_word_stride),
      d_unpacked(d_conditioner.padded_size()),
      d_repeated(packed_size(d_shape.n) + 16)
{
    d_open.reserve(capacity);
    d_slots.reserve(capacity);
    d_dealt.reserve(capacity);
}

void ensemble::decode(const batch& frames)
{
    for (std::size_t first = 0; first < frames.frames; first += frames_in_step)
        prepare(frames, first, std::min(first + frames_in_step, frames.frames));
    d_open.resize(frames.frames);
    std::iota(d_open.begin(), d_open.end(), 0);
    run();
    for (std::size_t first = 0; first < frames.frames; first += frames_in_step) {
        const std::size_t end = std::min(first + frames_in_step, frames.frames);
        for (std::size_t frame = first; frame < end; ++frame)
            deliver(frames, frame);
        if (frames.results)
            report(frames, first, end);
    }
}

void ensemble::prepare(const batch& frames, std::size_t first, std::size_t end)
{
    std::array<clean_frame, frames_in_step> clean;
    std::array<magnitudes, frames_in_step> measured;
    for (std::size_t frame = first; frame < end; ++frame)
        measured[frame - first] = d_conditioner.measure(frames.soft + frame * d_shape.n);
    for (std::size_t frame = first; frame < end; ++frame) {
        prefetch_ahead(frames, frame, d_shape.n, 0);
        d_conditioner.clean(frames.soft + frame * d_shape.n,
                            measured[frame - first],
                            steps(frame),
                            clean[frame - first]);
        load(frame, clean[frame - first]);
    }
    for (std::size_t frame = first; frame < end; ++frame) {
        prefetch_ahead(frames, frame, d_shape.n, 1);
        // Filled in place: copying what was just written field by field would stall.
        frame_state& state = d_frames[frame];
        d_stop_rule.set_limits(frames.soft + frame * d_shape.n,
                               clean[frame - first],
                               frames.noise[frame * frames.noise_stride],
                               state.search.limits,
                               state.scale);
        state.search.limits.passes =
            std::min(state.search.limits.passes, frames.most_passes);
        state.search.restart();
        state.operations = 0;
        d_saw_hard_bits |= clean[frame - first].hard_bits;
    }
}

const std::vector<ensemble::slot>& ensemble::deal(std::size_t most,
                                                  std::size_t slot_size,
                                                  std::size_t period,
                                                  std::size_t in_a_row)
{
    d_slots.clear();
    d_dealt.clear();
    for (std::size_t i = 0; i < std::min(most, d_open.size()); ++i)
        d_dealt.push_back(d_frames[d_open[i]].search.passes());
    for (std::size_t round = 0; round < most; ++round)
        for (std::size_t turn = 0;
             turn < in_a_row * d_dealt.size() && d_slots.size() < most;
             ++turn) {
            const std::size_t i = turn / in_a_row, first = d_dealt[i],
                              limit = d_frames[d_open[i]].search.limits.passes;
            d_dealt[i] =
                std::min({ first + slot_size, (first / period + 1) * period, limit });
            if (d_dealt[i] > first)
                d_slots.push_back({ d_open[i], first, d_dealt[i] - first });
        }
    return d_slots;
}

void ensemble::close_finished(std::vector<std::size_t>& frames)
{
    std::size_t kept = 0;
    for (const std::size_t frame : frames) {
        frames[kept] = frame;
        kept += !d_frames[frame].search.done();
    }
    frames.resize(kept);
}

//! The packed codeword, made by repeating its sent rows. The bits past n have no meaning.
const uint8_t* ensemble::repeated(const uint8_t* word)
{
    if (d_shape.sent == d_shape.n)
        return word;
    constexpr std::size_t piece = 56; // So many bits fit in 64 at any shift.
    uint8_t* out = d_repeated.data();
    std::memcpy(out, word, packed_size(d_shape.sent));
    for (std::size_t to = d_shape.sent; to < d_shape.n;
         to += std::min(piece, d_shape.sent)) {
        const std::size_t from = to - d_shape.sent;
        uint64_t bits = 0;
        std::memcpy(&bits, out + from / 8, 8);
        bits = bits >> from % 8 << to % 8 | (out[to / 8] & ((1U << to % 8) - 1));
        std::memcpy(out + to / 8, &bits, 8);
    }
    return out;
}

float ensemble::cost_of_best(std::size_t frame, const float* soft)
{
    return d_kernels.frame.disagreement(
        d_conditioner.pad(soft), d_conditioner.padded_size(), repeated(best_word(frame)));
}

//! Writes the message and the codeword.
void ensemble::deliver(const batch& frames, std::size_t frame)
{
    const auto& [search, operations, scale] = d_frames[frame];
    uint8_t *word = best_word(frame), *message = frames.bits + frame * d_shape.k;
    if (!scale.present || !(search.found() || search.invalid()))
        std::fill_n(word, packed_size(d_n), 0);
    d_plan->model.recover(word, message);

    // If no pass gave a codeword, most of the message of the best word is still right.
    if (search.invalid()) {
        d_plan->model.encode(message, d_unpacked.data());
        pack_bytes(d_unpacked.data(), (d_shape.sent + 7) / 8, word);
    }
    if (frames.codewords)
        unpack_bits(repeated(word), d_shape.n, frames.codewords + frame * d_shape.n);
}

void ensemble::report(const batch& frames, std::size_t first, std::size_t end)
{
    std::array<float, frames_in_step> costs;
    for (std::size_t frame = first; frame < end; ++frame) {
        prefetch_ahead(frames, frame, d_shape.n, 0);
        costs[frame - first] = cost_of_best(frame, frames.soft + frame * d_shape.n);
    }
    for (std::size_t frame = first; frame < end; ++frame) {
        prefetch_ahead(frames, frame, d_shape.n, 1);
        const auto& [search, operations, scale] = d_frames[frame];
        frame_result& result = frames.results[frame];
        result.operations = operations;
        result.margin = frame_result().margin;
        const evidence seen = d_verdict.give({ scale,
                                               search,
                                               steps(frame),
                                               frames.soft + frame * d_shape.n,
                                               costs[frame - first] },
                                             result);
        if (frames.seen)
            frames.seen[frame] = seen;
    }
}

} // namespace gr::reedmuller
