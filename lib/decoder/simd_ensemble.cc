// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/simd_ensemble.h"

#include "decoder/volk_ensemble.h"
#include "support/gather.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::reedmuller {
namespace {

// A batch has enough frames to regroup, but few enough that their state stays in the L2
// cache.
constexpr std::size_t samples_at_once = 1 << 18, most_frames_at_once = 1024;

// A group stays together for one pass, plus the passes that it has had divided by this.
// Regrouping costs about a quarter of a pass, and few frames end in any one late pass.
constexpr std::size_t regroup_divisor = 3;

// Nearly all groups end before this pass.
constexpr std::size_t kept_tables = 32;

// A single pass takes about as long as this many lanes of a round.
constexpr std::size_t lanes_of_a_single_pass = 8;

//! Whether a single pass makes the same decisions on this tree as a pass in a lane. It
//! does not if a leaf is too long.
bool suits_single_passes(const code_tree& tree, std::size_t at, std::size_t size)
{
    if (tree[at] == node::split)
        return suits_single_passes(tree, 2 * at, size / 2) &&
               suits_single_passes(tree, 2 * at + 1, size / 2);
    return size <= longest_single_leaf || tree[at] == node::frozen ||
           tree[at] == node::free;
}

} // namespace

simd_ensemble::simd_ensemble(const std::shared_ptr<const ensemble_plan>& plan)
    : ensemble(plan,
               leaves::trivial,
               std::clamp(samples_at_once / plan->model.mother().n(),
                          max_lanes,
                          most_frames_at_once)),
      d_lane(d_kernels.lane),
      d_narrow_lane(dispatch_narrow_lanes()),
      d_padded(std::max(d_n, slot_lanes)),
      d_word_rows(std::max(d_n / 8, slot_lanes)),
      d_blank(d_padded),
      d_sample_rows(d_padded * d_lane.lanes),
      d_narrow_rows(d_padded * d_narrow_lane.lanes),
      d_soft(2 * d_n * d_lane.lanes),
      d_word((d_n + 1) * d_lane.lanes),
      d_scratch(d_n * d_lane.lanes),
      d_new_words(d_word_rows * d_lane.lanes),
      d_best_words(d_word_rows * d_lane.lanes),
      d_discard(d_word_rows),
      d_work{ d_tree.data(), plan->model.mother().m(), d_soft.data(),
              d_word.data(), d_scratch.data(),         plan->correction },
      d_rings(capacity() * d_permutations.ring().size()),
      d_keys(d_layout, d_padded, d_permutations),
      d_tables(2 * d_padded * (kept_tables + 1)),
      d_best_hashes(capacity())
{
    if (d_n >= slot_lanes && suits_single_passes(d_tree, root, d_n))
        for (std::size_t pass = 0;
             pass <
             std::min<std::size_t>(dither::first_pass, *plan->options.permutations);
             ++pass)
            d_singles.emplace_back(d_permutations, pass, d_n, d_keys);
    d_in_step.reserve(capacity());
    d_with_infinities.reserve(capacity());
    std::fill_n(d_best_words.data(), d_word_rows * d_lane.lanes, 0);
    for (std::size_t row = 0; row < d_padded; ++row) {
        const bool sent = row < d_layout.sent,
                   known = !sent && row < d_layout.sent + d_layout.known;
        d_blank[row] = known ? INT8_MAX : 0;
        std::fill_n(&d_sample_rows[row * d_lane.lanes], d_lane.lanes, d_blank[row]);
        std::fill_n(
            &d_narrow_rows[row * d_narrow_lane.lanes], d_narrow_lane.lanes, d_blank[row]);
    }
}

void simd_ensemble::decode(const batch& frames)
{
    d_with_infinities.clear();
    ensemble::decode(frames);
    for (const std::size_t frame : d_with_infinities) {
        const batch one = frames.slice(d_plan->code, frame, 1);
        if (!std::isinf(cost_of_best(frame, one.soft)))
            continue;
        if (!d_float_engine)
            d_float_engine = std::make_unique<volk_ensemble>(d_plan);
        d_float_engine->decode(one);
    }
}

void simd_ensemble::load(std::size_t frame, const clean_frame& clean)
{
    if (clean.has_infinity)
        d_with_infinities.push_back(frame);
}

void simd_ensemble::run()
{
    const std::size_t lanes = d_lane.lanes;
    // The rows that are not sent were zeros while the frames were weighed.
    for (std::size_t i = 0; d_layout.sent < d_n && i < d_open.size(); ++i)
        std::copy(d_blank.begin() + d_layout.sent,
                  d_blank.end(),
                  steps(d_open[i]) + d_layout.sent);
    const bool alone = d_open.size() == 1;
    d_in_step.swap(d_open);
    for (std::size_t pass = 0; !d_in_step.empty();) {
        if (singles_pay(d_in_step.size(), pass)) {
            for (const std::size_t frame : d_in_step)
                run_single(frame, pass);
            close_finished(d_in_step);
            ++pass;
            continue;
        }
        if (const std::size_t rest = d_in_step.size() % lanes; slots_pay(rest, pass)) {
            d_open.insert(d_open.end(), d_in_step.end() - rest, d_in_step.end());
            d_in_step.resize(d_in_step.size() - rest);
        }
        const std::size_t end = pass + 1 + (pass + 1) / regroup_divisor;
        for (std::size_t i = 0; i < d_in_step.size(); i += lanes)
            run_group(&d_in_step[i], std::min(lanes, d_in_step.size() - i), pass, end);
        close_finished(d_in_step);
        pass = end;
    }

    for (const std::size_t frame : d_open)
        make_ring(frame);
    // Most frames end within a narrow round, and it takes less time.
    if (alone && !d_open.empty())
        run_slots(d_narrow_lane);
    while (!d_open.empty())
        run_slots(d_lane);
}

// Most frames end within their first passes, and so never need a whole round.
bool simd_ensemble::singles_pay(std::size_t frames, std::size_t pass) const
{
    return pass < d_singles.size() && frames * lanes_of_a_single_pass < d_lane.lanes;
}

// A group wastes its empty lanes. A slot wastes the lanes whose passes come after the
// stop. That waste is smaller for a frame that has already had many passes, because such
// a frame is likely to need as many again.
bool simd_ensemble::slots_pay(std::size_t frames, std::size_t pass) const
{
    const bool last_pass =
        pass + 1 >= static_cast<std::size_t>(*d_plan->options.permutations);
    if (!d_permutations.cyclic() || d_n < slot_lanes || last_pass)
        return false;
    // A group of few frames runs in narrow vectors, in about this share of the time.
    constexpr float narrow_share = 0.6F;
    return frames * (pass + 2 + slot_lanes) <= narrow_share * d_lane.lanes * (pass + 2);
}

shared_pass simd_ensemble::prepare(std::size_t pass, const int8_t* samples)
{
    const std::size_t place = std::min(pass, kept_tables);
    uint16_t *rows = &d_tables[2 * d_padded * place], *inputs = rows + d_padded;
    if (place >= d_passes_in_tables) {
        d_permutations.rows(pass, rows);
        std::fill(inputs + d_n, inputs + d_padded, d_n);
        for (std::size_t x = 0; x < d_n; ++x)
            inputs[rows[x]] = x;
        d_passes_in_tables = std::min(pass + 1, kept_tables);
    }
    return { samples,
             d_keys.spread_hash.data(),
             d_layout.sent + d_layout.known,
             rows,
             inputs,
             d_plan->dither.of(pass),
             d_keys.spread_check.data(),
             d_layout.check_keys.size() };
}

void simd_ensemble::run_single(std::size_t frame, std::size_t pass)
{
    const single_tables& tables = d_singles[pass].tables();
    d_scores.margins[0] = d_kernels.single.run(d_work, tables, steps(frame));
    d_kernels.single.score(d_work, tables, d_scores);
    if (offer(frame, 0))
        d_kernels.single.take(d_work, tables, d_layout.sent, best_word(frame));
}

//! Runs the passes from `pass` up to `end` with a frame in each lane.
void simd_ensemble::run_group(const std::size_t* frames,
                              std::size_t count,
                              std::size_t pass,
                              std::size_t end)
{
    // Narrow vectors take less time for a round, if the frames fit into them.
    const bool narrow =
        count <= d_narrow_lane.lanes && d_narrow_lane.lanes < d_lane.lanes;
    const lane_kernels& kernels = narrow ? d_narrow_lane : d_lane;
    int8_t* samples = (narrow ? d_narrow_rows : d_sample_rows).data();
    // The rows that no pass writes must be zeros, and their place depends on the width.
    const std::size_t written = (d_layout.sent + d_layout.known) / 8;
    std::fill_n(&d_word[d_n * kernels.lanes], kernels.lanes, 0);
    std::fill_n(d_new_words.data() + written * kernels.lanes,
                (d_word_rows - written) * kernels.lanes,
                0);
    std::array<const int8_t*, max_lanes> sources{};
    for (std::size_t lane = 0; lane < kernels.lanes; ++lane)
        sources[lane] = steps(frames[std::min(lane, count - 1)]);
    kernels.to_rows(sources.data(),
                    (d_layout.sent + slot_lanes - 1) / slot_lanes * slot_lanes,
                    samples);

    std::array<uint8_t, max_lanes> open{};
    std::iota(open.begin(), open.end(), 0);
    std::array<int8_t, max_lanes> ever_improved{};
    for (std::size_t left = count; left > 0 && pass < end; ++pass) {
        kernels.run_shared(d_work, prepare(pass, samples), d_scores, d_new_words.data());

        // Written without branches, because they would follow the noise.
        std::array<int8_t, max_lanes> improved{};
        for (std::size_t i = 0, before = std::exchange(left, 0); i < before; ++i) {
            const uint8_t lane = open[left] = open[i];
            improved[lane] = -static_cast<int8_t>(offer(frames[lane], lane));
            left += !d_frames[frames[lane]].search.done();
        }
        for (std::size_t lane = 0; lane < max_lanes; ++lane)
            ever_improved[lane] |= improved[lane];
        kernels.copy_lanes(
            d_new_words.data(), d_word_rows, improved.data(), d_best_words.data());
    }

    std::array<int8_t*, max_lanes> destinations{};
    for (std::size_t lane = 0; lane < kernels.lanes; ++lane) {
        int8_t* choices[] = { d_discard.data(),
                              reinterpret_cast<int8_t*>(
                                  best_word(frames[std::min(lane, count - 1)])) };
        destinations[lane] = choices[ever_improved[lane] & 1];
    }
    kernels.from_rows(d_best_words.data(), d_word_rows, destinations.data());
}

void simd_ensemble::make_ring(std::size_t frame)
{
    const std::vector<uint16_t>& rows = d_permutations.ring();
    gather_bytes(steps(frame), rows.data(), rows.size(), ring(frame));
}

void simd_ensemble::run_slots(const lane_kernels& kernels)
{
    const std::size_t length = d_permutations.cycle_length();
    // A frame that has had many passes will need as many again, and can use a run of
    // slots.
    const std::size_t had = d_frames[d_open.front()].search.passes(),
                      in_a_row = had < 2 * slot_lanes   ? 1
                                 : had < 8 * slot_lanes ? 2
                                                        : 4;
    const auto& slots = deal(kernels.lanes / slot_lanes, slot_lanes, length, in_a_row);

    slot_passes passes{};
    passes.checked = d_layout.check_bits > 0;
    // With shortened bits, every word needs its hash. Any word may be a rival, and only
    // the hash shows a 1 in a shortened bit.
    passes.wanted_cost = d_layout.known == 0 ? 0 : UINT32_MAX;
    for (std::size_t s = 0; s < kernels.lanes / slot_lanes; ++s) {
        const auto [frame, first_pass, count] = slots[std::min(s, slots.size() - 1)];
        const std::size_t place = first_pass % length;
        passes.samples[s] = ring(frame) + place;
        for (std::size_t plane = 0; plane < slot_passes::key_planes; ++plane)
            passes.keys[plane][s] = &d_keys.rings[plane][place];
        passes.offsets[s] = d_permutations.offsets(first_pass / length);
        const pass_dither dither = d_plan->dither.of(first_pass);
        passes.dither_noise[s] = dither.noise;
        passes.dither_limits[s] = dither.limits;
        // 2^31 is more than any word costs.
        passes.wanted_cost = std::max<uint32_t>(
            passes.wanted_cost, std::min(d_frames[frame].search.best_cost(), 0x1p31F));
    }
    kernels.run_slots(d_work, passes, d_scores);

    for (std::size_t s = 0; s < slots.size(); ++s) {
        const auto [frame, first_pass, count] = slots[s];
        std::size_t best = count;
        for (std::size_t i = 0; i < count && !d_frames[frame].search.done(); ++i)
            best = offer(frame, s * slot_lanes + i) ? i : best;
        if (best != count)
            take_word(
                frame, first_pass + best, &d_word[s * slot_lanes + best], kernels.lanes);
    }
    // The frames take turns, so that those of one round have had about as many passes.
    const std::size_t served =
        std::min((slots.size() + in_a_row - 1) / in_a_row, d_open.size());
    std::rotate(d_open.begin(), d_open.begin() + served, d_open.end());
    close_finished(d_open);
}

// Equal costs alone would not do as a test for a repeat: with hard decisions as input,
// different words tie all the time.
inline bool simd_ensemble::offer(std::size_t frame, std::size_t lane)
{
    search& search = d_frames[frame].search;
    const int8_t hash = d_scores.hashes[lane];
    const float cost = static_cast<int32_t>(d_scores.costs[lane]);
    const int8_t best_hash = d_best_hashes[frame];
    const bool repeat = (cost == search.best_cost()) & (hash == best_hash);
    const bool better = search.offer(
        { cost, static_cast<float>(d_scores.margins[lane]), hash < 0, repeat }, d_odds);
    d_best_hashes[frame] = better ? hash : d_best_hashes[frame];
    return better;
}

//! Packs a lane of d_word by row.
void simd_ensemble::take_word(std::size_t frame,
                              std::size_t pass,
                              const int8_t* column,
                              std::size_t lanes)
{
    const std::size_t n = d_n, length = d_permutations.cycle_length();
    const uint16_t *places = d_permutations.offsets(pass / length),
                   *rows = &d_permutations.ring()[pass % length];
    int8_t* bits = d_scratch.data();
    for (std::size_t x = 0; x < n; ++x)
        bits[rows[places[x]]] = column[x * lanes];
    uint8_t* word = best_word(frame);
    std::fill_n(word, 8, 0); // A short word is read as 64 bits.
    pack_bytes(reinterpret_cast<const uint8_t*>(bits), d_n / 8, word);
}

} // namespace gr::reedmuller
