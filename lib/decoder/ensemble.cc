// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/ensemble.h"

#include "decoder/exhaustive.h"

#include <algorithm>
#include <numeric>

namespace gr::reedmuller {
namespace {

// Each step of a frame's preparation waits for the last. So one step is taken for several
// frames in a row, which the processor overlaps.
constexpr std::size_t frames_in_step = confidence::at_once;

// A suspect that is surer than this is a signal: noise seldom is, even with a short code.
constexpr float most_for_suspects = 0.05F;

// Errors of a lower probability are too few to count. The size is that of RM(1,10), whose
// table takes half a megabyte.
constexpr float least_refereed = 1e-3F;
constexpr std::size_t most_refereed = 1024 << 11;

//! The work on a frame is too short for the hardware to fetch ahead of it. This fetches
//! the even or the odd lines of a later frame, since too many fetches at once would
//! stall.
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

} // namespace

ensemble::ensemble(std::shared_ptr<const ensemble_plan> plan,
                   leaves plain_leaves,
                   std::size_t capacity)
    : d_plan(std::move(plan)),
      d_layout(d_plan->model.layout()),
      d_permutations(d_plan->permutations),
      d_n(d_layout.positions.size()),
      d_weights(d_plan->weights),
      d_tree(make_tree(d_plan->model.mother(),
                       *d_plan->options.fast_nodes ? leaves::fast : plain_leaves)),
      d_kernels(dispatch_kernels()),
      d_frames(capacity),
      d_capacity(capacity),
      d_shape(code_shape::folded(d_plan->code)),
      d_conditioner(d_shape, d_kernels),
      d_rules(d_shape, d_plan->options, d_kernels, d_weights),
      d_confidence(d_shape, false),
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
    if (d_shape.first_order && d_shape.k > 1 && d_shape.n << d_shape.k <= most_refereed)
        d_referee = std::make_unique<exhaustive>(d_plan->code, d_plan->options);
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
    for (std::size_t frame = first; frame < end; ++frame) {
        prefetch_ahead(frames, frame, d_shape.n, 0);
        d_conditioner.clean(
            frames.soft + frame * d_shape.n, steps(frame), clean[frame - first]);
        load(frame, clean[frame - first]);
    }
    for (std::size_t frame = first; frame < end; ++frame) {
        prefetch_ahead(frames, frame, d_shape.n, 1);
        // Filled in place: copying what was just written field by field would stall.
        frame_state& state = d_frames[frame];
        d_rules.set_limits(frames.soft + frame * d_shape.n,
                           clean[frame - first],
                           d_conditioner,
                           frames.noise[frame * frames.noise_stride],
                           state.search.limits,
                           state.outlook);
        state.search.restart();
        state.operations = 0;
        d_saw_hard_bits |= clean[frame - first].hard_bits;
    }
}

const std::vector<ensemble::slot>&
ensemble::deal(std::size_t most, std::size_t slot_size, std::size_t period)
{
    d_slots.clear();
    d_dealt.clear();
    for (std::size_t i = 0; i < std::min(most, d_open.size()); ++i)
        d_dealt.push_back(d_frames[d_open[i]].search.passes());
    for (std::size_t round = 0; round < most; ++round)
        for (std::size_t i = 0; i < d_dealt.size() && d_slots.size() < most; ++i) {
            const std::size_t first = d_dealt[i],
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

//! The codeword, packed, from its sent rows. Bits past n are of no meaning.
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

//! The sum of |steps| that were sent.
float ensemble::total_steps(std::size_t frame)
{
    return std::accumulate(steps(frame),
                           steps(frame) + d_layout.sent,
                           0,
                           [](int sum, int y) { return sum + std::abs(y); });
}

//! Writes the message and the codeword.
void ensemble::deliver(const batch& frames, std::size_t frame)
{
    auto& [search, operations, outlook] = d_frames[frame];
    uint8_t *word = best_word(frame), *message = frames.bits + frame * d_shape.k;
    outlook.usable &= search.found();
    if (!outlook.present || !search.found())
        std::fill_n(word, packed_size(d_n), 0);
    d_plan->model.recover(word, message);

    // If every pass broke a known bit, the winner is no codeword. Its message has one.
    if (d_layout.known > 0 && search.best_cost() >= known_cost) {
        outlook.usable = false;
        d_plan->model.encode(message, d_unpacked.data());
        pack_bytes(d_unpacked.data(), (d_shape.sent + 7) / 8, word);
    }
    if (frames.codewords)
        unpack_bits(repeated(word), d_shape.n, frames.codewords + frame * d_shape.n);
}

evidence ensemble::evidence_of(std::size_t frame)
{
    const auto& [search, operations, outlook] = d_frames[frame];
    // No pass returns the other word of a single bit, which has the rest of the cost.
    const float nats = search.limits.nats_per_step,
                rival_cost = d_shape.k == 1 ? total_steps(frame) - search.best_cost()
                                            : search.rival_cost();
    return { outlook.doubt,
             outlook.usual_doubt,
             nats * search.best_cost(),
             nats * (rival_cost - search.best_cost()),
             static_cast<float>(search.passes()),
             static_cast<float>(search.returns()) };
}

//! The error probability from every word of the code.
float ensemble::refereed(const batch& frames, std::size_t frame)
{
    const batch one = frames.slice(d_plan->code, frame, 1);
    frame_result result;
    d_referee->decode({ one.soft, 1, d_unpacked.data(), one.noise, 0, &result, nullptr });
    return result.error_probability;
}

void ensemble::report(const batch& frames, std::size_t first, std::size_t end)
{
    confidence::frames seen{};
    std::array<float, frames_in_step> costs{};
    for (std::size_t frame = first; frame < end; ++frame) {
        seen[frame - first] = evidence_of(frame);
        costs[frame - first] = cost_of_best(frame, frames.soft + frame * d_shape.n);
    }
    const auto probabilities = d_confidence.error_probabilities(seen);
    if (frames.seen)
        std::copy_n(seen.begin(), end - first, frames.seen + first);

    const double most_probability = d_plan->options.max_error_probability;
    for (std::size_t frame = first; frame < end; ++frame) {
        const auto& [search, operations, outlook] = d_frames[frame];
        const float cost = costs[frame - first];
        float probability = outlook.usable ? probabilities[frame - first] : 1;
        if (d_referee && outlook.usable && probability >= least_refereed)
            probability = refereed(frames, frame);
        const bool given_up =
            outlook.suspect && !search.accepted() && probability > most_for_suspects;
        frame_result& result = frames.results[frame];
        result.metric = 0 - cost;
        result.ok = outlook.usable && !given_up && cost <= outlook.threshold_cost &&
                    probability <= most_probability;
        result.permutations = search.passes();
        result.operations = operations;
        result.margin = frame_result().margin;
        result.error_probability = probability;
    }
}

} // namespace gr::reedmuller
