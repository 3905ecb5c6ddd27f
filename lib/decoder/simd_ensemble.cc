// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/simd_ensemble.h"

#include "decoder/volk_ensemble.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

namespace gr::reedmuller {
namespace {

// The integer that a sample of typical size becomes. More would clip strong samples;
// less would round away what is left after a chain of min-sums. Codes of high rate work
// at high SNR, where the weakest samples decide and none is far above the rest.
float typical_level(const code& code)
{
    const float past_half_rate = std::max(2.0F * code.k() / code.n() - 1, 0.0F);
    return (code.r() <= 1 && code.n() >= 16 ? 16 : 24) +
           40 * past_half_rate * past_half_rate;
}

//! Enough frames to regroup, but few enough that their state stays in the second cache.
std::size_t frames_at_once(std::size_t n)
{
    return std::clamp<std::size_t>(262144 / n, max_lanes, 1024);
}

} // namespace

simd_ensemble::simd_ensemble(const code& code,
                             const decoder_options& options,
                             const std::shared_ptr<const permutation_set>& permutations)
    : ensemble(code, options, permutations, frames_at_once(code.n())),
      d_lane(d_kernels.lane),
      d_step(1 / typical_level(code)),
      d_distance(code.d()),
      d_few_decide(2 * code.k() > code.n() || code.d() <= 4),
      d_padded(d_conditioner.padded_size()),
      d_word_rows(std::max(d_n / 8, slot_lanes)),
      d_samples(capacity() * d_padded),
      d_sample_rows(d_padded * d_lane.lanes),
      d_soft(2 * d_n * d_lane.lanes),
      d_word((d_n + 1) * d_lane.lanes),
      d_scratch(d_n * d_lane.lanes),
      d_new_words(d_word_rows * d_lane.lanes),
      d_best_words(d_word_rows * d_lane.lanes),
      d_discard(d_word_rows),
      d_work{ *options.fast_nodes ? leaves::fast : leaves::trivial,
              code.r(),
              code.m(),
              d_soft.data(),
              d_word.data(),
              d_scratch.data() },
      d_ring_size(2 * d_n + slot_lanes),
      d_rings(capacity() * d_ring_size),
      d_key_ring(d_ring_size),
      d_keys(d_padded),
      d_positions(d_n),
      d_inputs(d_padded, d_n),
      d_best_hashes(capacity()),
      d_losses(capacity())
{
    d_in_step.reserve(capacity());
    std::mt19937_64 random(options.seed);
    for (std::size_t position = 1; position < d_n; ++position)
        d_keys[position] = random() % 256 * 0x01010101;
    if (permutations->cyclic())
        for (std::size_t i = 0; i < 2 * permutations->cycle_length(); ++i)
            d_key_ring[i] = static_cast<int8_t>(d_keys[permutations->powers()[i]]);
}

void simd_ensemble::decode(const batch& frames)
{
    ensemble::decode(frames);

    for (std::size_t frame = 0; frame < frames.frames; ++frame)
        if (needs_floats(frame, frames.soft + frame * d_n)) {
            if (!d_float_engine)
                d_float_engine =
                    std::make_unique<volk_ensemble>(d_code, d_options, d_permutations);
            d_float_engine->decode(frames.slice(d_code, frame, 1));
        }
}

//! Whether eight bits were too few to tell that the winner is the best.
bool simd_ensemble::needs_floats(std::size_t frame, const float* soft)
{
    const frame_state& state = d_frames[frame];
    const auto [unit, clipped, faint] = d_losses[frame];
    if (!state.search.found())
        return false;
    // Faint samples could make up a whole codeword, and the noise is about as faint. With
    // a larger distance, that matters only under fading, if the passes did not soon
    // agree.
    const float cost = state.search.best_cost();
    const bool contested =
        d_distance <= 4 ? cost > 0 : clipped && state.search.passes() > 16;
    if (contested && faint >= d_distance && cost < 14 * d_step * state.typical * faint)
        return true;
    if (!clipped)
        return false;
    // The winner defies a clipped sample if it costs more than rounding explains.
    const float rounding =
        state.typical * (0.1F + d_step * std::sqrt(static_cast<float>(d_n)));
    return cost_of_best(frame, soft) / unit > state.search.best_cost() + rounding;
}

void simd_ensemble::load(std::size_t frame, const clean_frame& clean)
{
    const float step = d_step * clean.typical;
    d_lane.quantise(clean.samples, d_padded, -1 / step, d_few_decide, samples(frame));

    losses& lost = d_losses[frame];
    lost.unit = clean.unit;
    lost.clipped = clean.peak > 128 * step;
    lost.faint = d_few_decide
                     ? d_kernels.frame.count_below(clean.samples, d_padded, 2.5F * step) -
                           (d_padded - d_n)
                     : 0;
}

void simd_ensemble::run()
{
    const std::size_t lanes = d_lane.lanes;
    d_in_step.swap(d_open);
    for (std::size_t pass = 0; !d_in_step.empty();) {
        if (const std::size_t rest = d_in_step.size() % lanes; slots_pay(rest, pass)) {
            d_open.insert(d_open.end(), d_in_step.end() - rest, d_in_step.end());
            d_in_step.resize(d_in_step.size() - rest);
        }
        const std::size_t end = pass + 1 + (pass + 1) / 3;
        for (std::size_t i = 0; i < d_in_step.size(); i += lanes)
            run_group(&d_in_step[i], std::min(lanes, d_in_step.size() - i), pass, end);
        close_finished(d_in_step);
        pass = end;
    }

    for (const std::size_t frame : d_open)
        make_ring(frame);
    while (!d_open.empty())
        run_slots();
}

// A group wastes its empty lanes. A slot wastes its lanes after the stop, which matters
// less the longer a frame has already lasted, since it is then likely to last as long
// again.
bool simd_ensemble::slots_pay(std::size_t frames, std::size_t pass) const
{
    const bool last_pass = pass + 1 >= static_cast<std::size_t>(*d_options.permutations);
    if (!d_permutations->cyclic() || d_n < slot_lanes || last_pass)
        return false;
    return frames * (pass + 2 + slot_lanes) <= d_lane.lanes * (pass + 2);
}

//! Runs the passes from `pass` up to `end` with a frame in each lane.
void simd_ensemble::run_group(const std::size_t* frames,
                              std::size_t count,
                              std::size_t pass,
                              std::size_t end)
{
    std::array<const int8_t*, max_lanes> sources{};
    for (std::size_t lane = 0; lane < d_lane.lanes; ++lane)
        sources[lane] = samples(frames[std::min(lane, count - 1)]);
    d_lane.to_rows(sources.data(), d_padded, d_sample_rows.data());

    std::array<uint8_t, max_lanes> open{};
    std::iota(open.begin(), open.end(), 0);
    std::array<int8_t, max_lanes> ever_improved{};
    const shared_pass shared{
        d_sample_rows.data(), d_keys.data(), d_positions.data(), d_inputs.data()
    };
    for (std::size_t left = count; left > 0 && pass < end; ++pass) {
        d_permutations->positions(pass, d_positions.data());
        d_permutations->inputs(pass, d_inputs.data());
        d_lane.run_shared(d_work, shared, d_scores, d_new_words.data());

        // Written without branches, because they would follow the noise.
        std::array<int8_t, max_lanes> improved{};
        for (std::size_t i = 0; i < left; ++i)
            improved[open[i]] = -static_cast<int8_t>(offer(frames[open[i]], open[i]));
        for (std::size_t i = 0, before = std::exchange(left, 0); i < before; ++i) {
            const uint8_t lane = open[left] = open[i];
            left += !d_frames[frames[lane]].search.done();
        }
        for (std::size_t lane = 0; lane < max_lanes; ++lane)
            ever_improved[lane] |= improved[lane];
        d_lane.copy_lanes(
            d_new_words.data(), d_word_rows, improved.data(), d_best_words.data());
    }

    std::array<int8_t*, max_lanes> destinations{};
    for (std::size_t lane = 0; lane < d_lane.lanes; ++lane) {
        int8_t* choices[] = { d_discard.data(),
                              reinterpret_cast<int8_t*>(
                                  best_word(frames[std::min(lane, count - 1)])) };
        destinations[lane] = choices[ever_improved[lane] & 1];
    }
    d_lane.from_rows(d_best_words.data(), d_word_rows, destinations.data());
}

void simd_ensemble::make_ring(std::size_t frame)
{
    const std::size_t length = d_permutations->cycle_length();
    const uint16_t* powers = d_permutations->powers();
    const int8_t* y = samples(frame);
    int8_t* ring = &d_rings[frame * d_ring_size];
    for (std::size_t i = 0; i < length; ++i)
        ring[i] = y[powers[i]];
    std::copy_n(ring, length, ring + length);
}

void simd_ensemble::run_slots()
{
    const std::size_t length = d_permutations->cycle_length();
    const auto& slots = deal(d_lane.lanes / slot_lanes, slot_lanes, length);
    const std::size_t cycle = slots.front().first_pass / length;

    slot_passes passes{};
    passes.offsets = d_permutations->logarithms(cycle);
    for (std::size_t s = 0; s < slot_passes::most; ++s) {
        const slot& source = slots[std::min(s, slots.size() - 1)];
        const std::size_t shift = source.first_pass - cycle * length;
        passes.samples[s] = &d_rings[source.frame * d_ring_size + shift];
        passes.keys[s] = &d_key_ring[shift];
        passes.first_input[s] = samples(source.frame)[0];
    }
    d_lane.run_slots(d_work, passes, d_scores);

    for (std::size_t s = 0; s < slots.size(); ++s) {
        const auto [frame, first_pass, count] = slots[s];
        std::size_t best = count;
        for (std::size_t i = 0; i < count && !d_frames[frame].search.done(); ++i)
            best = offer(frame, s * slot_lanes + i) ? i : best;
        if (best != count)
            take_word(frame, first_pass + best, s * slot_lanes + best);
    }
    close_finished(d_open);
}

// Equal costs alone would not do as a test for a repeat: with hard decisions as input,
// different words tie all the time.
inline bool simd_ensemble::offer(std::size_t frame, std::size_t lane)
{
    search& search = d_frames[frame].search;
    const float cost = d_scores.costs[lane] * (d_frames[frame].typical * d_step);
    const int8_t hash = d_scores.hashes[lane], best_hash = d_best_hashes[frame];
    const bool better =
        search.offer(cost, (cost == search.best_cost()) & (hash == best_hash));
    d_best_hashes[frame] = better ? hash : best_hash;
    return better;
}

void simd_ensemble::take_word(std::size_t frame, std::size_t pass, std::size_t lane)
{
    d_permutations->inputs(pass, d_inputs.data());
    const uint16_t* input = d_inputs.data();
    const int8_t* column = d_word.data() + lane;
    const std::size_t lanes = d_lane.lanes, bytes = d_n / 8;
    uint8_t* word = best_word(frame);
    for (std::size_t i = 0; i < bytes; ++i, input += 8) {
        unsigned byte = 0;
        for (int bit = 0; bit < 8; ++bit)
            byte |= column[input[bit] * lanes] & 1 << bit;
        word[i] = byte;
    }
}

} // namespace gr::reedmuller
