// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/ensemble.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::reedmuller {
namespace {

// Each stage of a frame's preparation needs the result of the stage before. So each stage
// runs for several frames in a row, and the processor can overlap those.
constexpr std::size_t frames_in_step = verdict::most_frames;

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

//! The largest dither in steps. A uniform noise reaches sqrt(3) standard deviations.
int dither_peak(const code_shape& shape, const decoder_tuning& tuning)
{
    const float noise = 2 * std::sqrt(shape.working_snr()) / working_nats_per_step(shape);
    return std::min<int>(std::lround(std::sqrt(3.0F) * (tuning.dither * noise)),
                         INT8_MAX);
}

// Both strides leave room for the vector kernels to write.
std::size_t steps_stride(std::size_t n) { return std::max(n, max_lanes); }
std::size_t word_stride(std::size_t n) { return std::max(packed_size(n), slot_lanes); }

} // namespace

ensemble::memory::memory(const mother_code& mother, std::size_t capacity)
    : searches(capacity),
      guides(capacity),
      scales(capacity),
      steps(capacity * steps_stride(mother.n())),
      words(capacity * word_stride(mother.n()))
{
    open.reserve(capacity);
    slots.reserve(capacity);
    dealt.reserve(capacity);
}

ensemble::ensemble(const code& code,
                   const decoder_options& options,
                   const decoder_tuning& tuning,
                   workspace& space,
                   leaves plain_leaves,
                   std::size_t capacity)
    : d_code(code),
      d_model(*code_model::of(code).tree()),
      d_layout(d_model.layout()),
      d_options(options),
      d_shape(code_shape::folded(code)),
      d_n(d_layout.positions.size()),
      d_rows(d_n),
      d_permutations(space.get<permutation_set>(
          d_model.mother(), *options.group, *options.permutations, options.seed)),
      d_dither(space.get<dither>(d_model.mother(),
                                 dither_peak(d_shape, tuning),
                                 std::lround(tuning.full_dither_pass),
                                 options.seed)),
      d_correction(std::min<float>(
          std::ceil(tuning.correction_nats / 4 / working_nats_per_step(d_shape)),
          INT8_MAX)),
      d_tree(
          make_tree(d_model.mother(), *options.fast_nodes ? leaves::fast : plain_leaves)),
      d_kernels(dispatch_kernels()),
      d_odds(d_shape, d_tree[root] != node::split, tuning),
      d_first_late_pass(tuning.pull_steps > 0 ? guide::stage_passes : SIZE_MAX),
      d_capacity(capacity),
      d_steps_stride(steps_stride(d_n)),
      d_word_stride(word_stride(d_n)),
      d_shared(space.get<memory>(d_model.mother(), capacity)),
      d_conditioner(d_shape, d_kernels),
      d_stop_rule(d_shape, options, tuning, d_odds, d_conditioner),
      d_verdict(d_shape, options, tuning, d_odds, d_conditioner),
      d_unpacked(d_conditioner.padded_size()),
      d_repeated(packed_size(d_shape.n) + 16)
{
    for (std::size_t row = 0; row < d_n; ++row)
        d_rows[d_layout.positions[row]] = row;
    d_shared.user = nullptr; // An engine that is gone may have had the same address.
}

void ensemble::rows_of(std::size_t pass, uint16_t* rows) const
{
    d_permutations.positions(pass, rows);
    std::transform(
        rows, rows + d_n, rows, [&](uint16_t position) { return d_rows[position]; });
}

void ensemble::decode(const batch& frames)
{
    for (std::size_t first = 0; first < frames.frames; first += frames_in_step)
        prepare(frames, first, std::min(first + frames_in_step, frames.frames));
    d_new_here = std::exchange(d_shared.user, this) != this;
    d_shared.open.resize(frames.frames);
    std::iota(d_shared.open.begin(), d_shared.open.end(), 0);
    if (frames.effort.resume) {
        for (const std::size_t frame : d_shared.open) {
            search_of(frame).resume(frames.searches[frame].search, d_odds);
            std::memcpy(best_word(frame), &frames.searches[frame].word, packed_size(d_n));
            if (search_of(frame).passes() > d_first_late_pass)
                guide_of(frame) = frames.searches[frame].guide;
        }
        close_finished(d_shared.open);
    }
    run(d_shared.open);
    for (std::size_t frame = 0; frames.searches && frame < frames.frames; ++frame) {
        frames.searches[frame].search = search_of(frame);
        std::memcpy(&frames.searches[frame].word, best_word(frame), packed_size(d_n));
        if (search_of(frame).passes() > d_first_late_pass)
            frames.searches[frame].guide = guide_of(frame);
    }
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
        d_stop_rule.set_limits(frames.soft + frame * d_shape.n,
                               clean[frame - first],
                               frames.noise[frame * frames.noise_stride],
                               frames.effort,
                               search_of(frame).limits,
                               d_shared.scales[frame]);
        search_of(frame).restart();
        d_saw_hard_bits |= clean[frame - first].hard_bits;
    }
}

const std::vector<ensemble::slot>& ensemble::deal(const std::vector<std::size_t>& open,
                                                  std::size_t most,
                                                  std::size_t slot_size,
                                                  std::size_t period,
                                                  std::size_t in_a_row,
                                                  std::size_t end)
{
    auto& slots = d_shared.slots;
    auto& dealt = d_shared.dealt;
    slots.clear();
    dealt.clear();
    for (std::size_t i = 0; i < std::min(most, open.size()); ++i)
        dealt.push_back(search_of(open[i]).passes());
    for (std::size_t round = 0; round < most; ++round)
        for (std::size_t turn = 0; turn < in_a_row * dealt.size() && slots.size() < most;
             ++turn) {
            const std::size_t i = turn / in_a_row, first = dealt[i],
                              limit = search_of(open[i]).limits.passes;
            dealt[i] = std::min(
                { first + slot_size, (first / period + 1) * period, limit, end });
            if (dealt[i] > first)
                slots.push_back({ open[i], first, dealt[i] - first });
        }
    return slots;
}

void ensemble::close_finished(std::vector<std::size_t>& frames)
{
    std::size_t kept = 0;
    for (const std::size_t frame : frames) {
        frames[kept] = frame;
        kept += !search_of(frame).done();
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
    const search& search = search_of(frame);
    uint8_t *word = best_word(frame), *message = frames.bits + frame * d_shape.k;
    if (!d_shared.scales[frame].present || !(search.found() || search.invalid()))
        std::fill_n(word, packed_size(d_n), 0);
    d_model.recover(word, message);

    // If no pass gave a codeword, most of the message of the best word is still right.
    if (search.invalid()) {
        d_model.encode(message, d_unpacked.data());
        pack_bytes(d_unpacked.data(), (d_shape.sent + 7) / 8, word);
    }
    if (frames.codewords)
        unpack_bits(repeated(word), d_shape.n, frames.codewords + frame * d_shape.n);
}

void ensemble::report(const batch& frames, std::size_t first, std::size_t end)
{
    std::array<finished_frame, frames_in_step> finished;
    for (std::size_t frame = first; frame < end; ++frame) {
        prefetch_ahead(frames, frame, d_shape.n, 0);
        const float* soft = frames.soft + frame * d_shape.n;
        finished[frame - first] = { &d_shared.scales[frame],
                                    &search_of(frame),
                                    steps(frame),
                                    soft,
                                    cost_of_best(frame, soft) };
        prefetch_ahead(frames, frame, d_shape.n, 1);
        frames.results[frame].operations = search_of(frame).operations;
        frames.results[frame].margin = frame_result().margin;
    }
    d_verdict.give(finished.data(),
                   end - first,
                   frames.results + first,
                   frames.seen ? frames.seen + first : nullptr);
}

} // namespace gr::reedmuller
