// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/simd_ensemble.h"

#include "decoder/presets.h"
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

// A single pass takes about as long as this many lanes of a round.
constexpr std::size_t lanes_of_a_single_pass = 8;

//! A guide can hold a search near a wrong word. So in a long search, every other stage
//! has plain input, and leaves the guide as it is. At 2.2 dB, that took checked_code(512,
//! 1024) from 29 errors to 12.
bool guide_rests(std::size_t pass)
{
    constexpr std::size_t always_guided_stages = 4;
    const std::size_t stage = pass / guide::stage_passes;
    return stage > always_guided_stages && stage % 2 == 1;
}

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

simd_ensemble::simd_ensemble(const code& code,
                             const decoder_options& options,
                             const decoder_tuning& tuning,
                             workspace& space)
    : ensemble(code,
               options,
               tuning,
               space,
               leaves::trivial,
               std::clamp(samples_at_once / code_shape::folded(code).mother->n(),
                          max_lanes,
                          most_frames_at_once)),
      d_lane(d_kernels.lane),
      d_narrow_lane(dispatch_narrow_lanes()),
      d_tuning(tuning),
      d_space(space),
      d_keys(keys_of(d_layout, std::max(d_n, slot_lanes))),
      d_memory(space.get<lane_memory>(
          d_model.mother(), capacity(), d_permutations.ring().size())),
      d_work{ d_tree.data(),        d_model.mother().m(),  d_memory.soft.data(),
              d_memory.word.data(), d_memory.spare.data(), d_correction },
      d_nested_tree(with_ensembles(d_tree, d_model.mother())),
      d_nested_work(d_work)
{
    const bool has_singles = d_n >= slot_lanes && suits_single_passes(d_tree, root, d_n);
    if (tuning.first_nested_pass > 0 && d_nested_tree != d_tree) {
        // Without single passes, a lone frame needs a slot from its first pass on.
        d_first_nested_pass =
            has_singles ? std::lround(tuning.first_nested_pass) : guide::stage_passes;
        d_nested_work.tree = d_nested_tree.data();
        d_nested_work.node_permutations =
            space.get<node_permutations>(d_model.mother(), options.seed).positions.data();
    }
    std::vector<uint16_t> rows(d_n);
    for (int pass = 0;
         has_singles && pass < std::min<int>(dither::first_pass, *options.permutations);
         ++pass) {
        rows_of(pass, rows.data());
        d_singles.emplace_back(rows.data(), d_n, d_keys);
    }
}

const lane_workspace& simd_ensemble::work_of(std::size_t pass) const
{
    return pass < d_first_nested_pass ? d_work : d_nested_work;
}

void simd_ensemble::decode(const batch& frames)
{
    d_with_infinities.clear();
    ensemble::decode(frames);
    // The float engine may share this engine's memory, so it runs after all the checks.
    const auto agrees = [&](std::size_t frame) {
        return !std::isinf(cost_of_best(frame, frames.soft + frame * d_shape.n));
    };
    const auto end =
        std::remove_if(d_with_infinities.begin(), d_with_infinities.end(), agrees);
    for (auto frame = d_with_infinities.begin(); frame != end; ++frame) {
        if (!d_float_engine) {
            decoder_options floats = d_options;
            floats.engine = engine_type::volk;
            d_float_engine = std::make_unique<volk_ensemble>(
                d_code, floats, tuning_for(d_code, floats), d_space);
        }
        batch one = frames.slice(d_code, *frame, 1);
        one.effort.resume = false;
        one.searches = nullptr;
        d_float_engine->decode(one);
    }
}

void simd_ensemble::load(std::size_t frame, const clean_frame& clean)
{
    if (clean.has_infinity)
        d_with_infinities.push_back(frame);
}

void simd_ensemble::run(std::vector<std::size_t>& open)
{
    if (is_new_here())
        d_memory.forget_code();
    // The rows that are not sent were zeros while the frames were weighed.
    for (std::size_t i = 0; d_layout.sent < d_memory.rows && i < open.size(); ++i)
        std::fill(std::fill_n(steps(open[i]) + d_layout.sent, d_layout.known, INT8_MAX),
                  steps(open[i]) + d_memory.rows,
                  0);
    const bool alone = open.size() == 1;
    close_early(open);
    while (!open.empty()) {
        const std::size_t pass = search_of(open.back()).passes();
        const auto first =
            std::partition(open.begin(), open.end(), [&](std::size_t frame) {
                return search_of(frame).passes() != pass;
            });
        d_memory.in_step.assign(first, open.end());
        open.erase(first, open.end());
        run_in_step(pass);
    }

    make_rings(d_memory.in_slots);
    // Most frames end within a narrow round, and it takes less time.
    for (bool narrow = alone; !d_memory.in_slots.empty(); narrow = false)
        run_slots(narrow ? d_narrow_lane : d_lane);
    for (; !d_memory.late.empty(); d_memory.late.pop_back())
        run_late(d_memory.late.back());
}

//! Takes the frames off a list whose search has ended, or has come to its late passes.
void simd_ensemble::close_early(std::vector<std::size_t>& frames)
{
    close_finished(frames);
    if (d_tuning.pull_steps == 0)
        return;
    const auto late =
        std::remove_if(frames.begin(), frames.end(), [&](std::size_t frame) {
            const bool is_late = search_of(frame).passes() >= d_first_late_pass;
            if (is_late)
                d_memory.late.push_back(frame);
            return is_late;
        });
    frames.erase(late, frames.end());
}

//! Runs the frames that are all at this pass, until they end or are too few for a group.
void simd_ensemble::run_in_step(std::size_t pass)
{
    const std::size_t lanes = d_lane.lanes;
    std::vector<std::size_t>&frames = d_memory.in_step, &in_slots = d_memory.in_slots;
    for (std::size_t end = 0; !frames.empty(); pass = end) {
        if (singles_pay(frames.size(), pass)) {
            end = pass + 1;
            for (const std::size_t frame : frames)
                run_single(frame, pass);
        } else {
            if (const std::size_t rest = frames.size() % lanes; slots_pay(rest, pass)) {
                in_slots.insert(in_slots.end(), frames.end() - rest, frames.end());
                frames.resize(frames.size() - rest);
            }
            end = std::min(pass + 1 + (pass + 1) / regroup_divisor, d_first_late_pass);
            for (std::size_t i = 0; i < frames.size(); i += lanes)
                run_group(&frames[i], std::min(lanes, frames.size() - i), pass, end);
        }
        close_early(frames);
    }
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
    const bool last_pass = pass + 1 == static_cast<std::size_t>(*d_options.permutations);
    if (!d_permutations.cyclic() || d_n < slot_lanes || last_pass)
        return false;
    // A round is nested in all its lanes or in none, and only a stage ends a round.
    if (pass < d_first_nested_pass && d_first_nested_pass < d_first_late_pass)
        return false;
    // A group of few frames runs in narrow vectors, in about this share of the time.
    constexpr float narrow_share = 0.6F;
    return frames * (pass + 2 + slot_lanes) <= narrow_share * d_lane.lanes * (pass + 2);
}

//! Writes what all groups of this width have in common.
void simd_ensemble::prepare_groups(std::size_t lanes)
{
    const std::size_t before = std::exchange(d_memory.group_lanes, lanes);
    if (before == lanes)
        return;
    int8_t* const samples = d_memory.samples.data();
    std::fill(
        std::fill_n(samples + d_layout.sent * lanes, d_layout.known * lanes, INT8_MAX),
        samples + d_memory.rows * lanes,
        0);
    const auto four_times = [](uint8_t key) { return key * 0x01010101U; };
    for (std::size_t row = 0; before == 0 && row < d_memory.rows; ++row) {
        d_memory.hash_keys[row] = four_times(d_keys[0][row]);
        d_memory.check_keys[2 * row] = four_times(d_keys[1][row]);
        d_memory.check_keys[2 * row + 1] = four_times(d_keys[2][row]);
    }
}

shared_pass simd_ensemble::prepare_pass(std::size_t pass)
{
    const std::size_t place = std::min(pass, lane_memory::kept_passes),
                      size = d_memory.rows;
    uint16_t *rows = &d_memory.tables[2 * size * place], *inputs = rows + size;
    if (std::exchange(d_memory.pass_in_table[place], pass) != pass) {
        rows_of(pass, rows);
        std::fill(inputs + d_n, inputs + size, d_n);
        for (std::size_t x = 0; x < d_n; ++x)
            inputs[rows[x]] = x;
    }
    return { d_memory.samples.data(),
             d_memory.hash_keys.data(),
             d_layout.sent + d_layout.known,
             rows,
             inputs,
             d_dither.of(pass),
             d_memory.check_keys.data(),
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
    const lane_kernels& kernels = count <= d_narrow_lane.lanes ? d_narrow_lane : d_lane;
    prepare_groups(kernels.lanes);
    // The rows that no pass writes must be zeros, and their place depends on the width.
    const std::size_t written = (d_layout.sent + d_layout.known) / 8;
    std::fill_n(&d_work.word[d_n * kernels.lanes], kernels.lanes, 0);
    std::fill_n(d_memory.new_words.data() + written * kernels.lanes,
                (d_memory.word_rows - written) * kernels.lanes,
                0);
    std::array<const int8_t*, max_lanes> sources{};
    for (std::size_t lane = 0; lane < kernels.lanes; ++lane)
        sources[lane] = steps(frames[std::min(lane, count - 1)]);
    kernels.to_rows(sources.data(),
                    (d_layout.sent + slot_lanes - 1) / slot_lanes * slot_lanes,
                    d_memory.samples.data());

    std::array<uint8_t, max_lanes> open{};
    std::iota(open.begin(), open.end(), 0);
    std::array<int8_t, max_lanes> ever_improved{};
    for (std::size_t left = count; left > 0 && pass < end; ++pass) {
        kernels.run_shared(
            work_of(pass), prepare_pass(pass), d_scores, d_memory.new_words.data());

        // Written without branches, because they would follow the noise.
        std::array<int8_t, max_lanes> improved{};
        for (std::size_t i = 0, before = std::exchange(left, 0); i < before; ++i) {
            const uint8_t lane = open[left] = open[i];
            improved[lane] = -static_cast<int8_t>(offer(frames[lane], lane));
            left += !search_of(frames[lane]).done();
        }
        for (std::size_t lane = 0; lane < max_lanes; ++lane)
            ever_improved[lane] |= improved[lane];
        kernels.copy_lanes(d_memory.new_words.data(),
                           d_memory.word_rows,
                           improved.data(),
                           d_memory.best_words.data());
    }

    std::array<int8_t*, max_lanes> destinations{};
    for (std::size_t lane = 0; lane < kernels.lanes; ++lane) {
        int8_t* choices[] = { d_memory.discard.data(),
                              reinterpret_cast<int8_t*>(
                                  best_word(frames[std::min(lane, count - 1)])) };
        destinations[lane] = choices[ever_improved[lane] & 1];
    }
    kernels.from_rows(
        d_memory.best_words.data(), d_memory.word_rows, destinations.data());
}

//! Stores some frames as rings, and the keys too.
void simd_ensemble::make_rings(const std::vector<std::size_t>& frames)
{
    const std::size_t size = d_memory.ring_size;
    uint16_t* rows = d_memory.ring_rows.data();
    if (!frames.empty() && !std::exchange(d_memory.has_ring_tables, true)) {
        for (std::size_t place = 0; place < size; ++place)
            rows[place] = d_rows[d_permutations.ring()[place]];
        for (std::size_t plane = 0; plane < d_keys.size(); ++plane)
            gather_bytes(
                d_keys[plane].data(), rows, size, &d_memory.ring_keys[plane * size]);
    }
    for (const std::size_t frame : frames)
        gather_bytes(steps(frame), rows, size, d_memory.ring(frame));
}

//! Runs one round of early passes.
void simd_ensemble::run_slots(const lane_kernels& kernels)
{
    std::vector<std::size_t>& open = d_memory.in_slots;
    // A frame that has had many passes will need as many again, and can use a run of
    // slots.
    const std::size_t had = search_of(open.front()).passes(),
                      in_a_row = had < 2 * slot_lanes   ? 1
                                 : had < 8 * slot_lanes ? 2
                                                        : 4;
    const auto& slots = deal(open,
                             kernels.lanes / slot_lanes,
                             slot_lanes,
                             d_permutations.cycle_length(),
                             in_a_row,
                             d_first_late_pass);
    run_round(kernels, slots);
    // The frames take turns, so that those of one round have had about as many passes.
    const std::size_t served =
        std::min((slots.size() + in_a_row - 1) / in_a_row, open.size());
    std::rotate(open.begin(), open.begin() + served, open.end());
    close_early(open);
}

//! Runs the late passes of a frame, stage by stage. A stage fills a narrow round.
void simd_ensemble::run_late(std::size_t frame)
{
    const search& search = search_of(frame);
    guide& guide = guide_of(frame);
    std::vector<std::size_t>& open = d_memory.in_slots;
    open.assign(1, frame);
    make_rings(open);
    if (search.passes() == d_first_late_pass)
        guide.restart(best_word(frame), d_n, search.best_cost());
    while (!search.done()) {
        const std::size_t end = guide.begin(search.passes());
        std::copy_n(steps(frame), d_n, d_work.scratch);
        if (!guide_rests(search.passes()))
            guide.pull(
                d_work.scratch, d_layout.sent, static_cast<int>(d_tuning.pull_steps));
        gather_bytes(d_work.scratch,
                     d_memory.ring_rows.data(),
                     d_memory.ring_size,
                     d_memory.guided_ring.data());
        while (!search.done() && search.passes() < end)
            run_round(d_narrow_lane,
                      deal(open,
                           d_narrow_lane.lanes / slot_lanes,
                           slot_lanes,
                           d_permutations.cycle_length(),
                           1,
                           end));
    }
    open.clear();
}

//! Runs the passes of some slots, which must be all early or all late.
void simd_ensemble::run_round(const lane_kernels& kernels, const std::vector<slot>& slots)
{
    const std::size_t length = d_permutations.cycle_length();
    const bool late = slots.front().first_pass >= d_first_late_pass;
    slot_passes passes{};
    passes.checked = d_layout.check_bits > 0;
    // With shortened bits, every word needs its hash. Any word may be the runner-up, and
    // only the hash shows a 1 in a shortened bit.
    passes.wanted_cost = d_layout.known == 0 ? 0 : UINT32_MAX;
    for (std::size_t s = 0; s < kernels.lanes / slot_lanes; ++s) {
        const auto [frame, first_pass, count] = slots[std::min(s, slots.size() - 1)];
        const std::size_t place = first_pass % length;
        passes.samples[s] = d_memory.ring(frame) + place;
        passes.guided[s] = late ? &d_memory.guided_ring[place] : passes.samples[s];
        for (std::size_t plane = 0; plane < slot_passes::key_planes; ++plane)
            passes.keys[plane][s] =
                &d_memory.ring_keys[plane * d_memory.ring_size + place];
        passes.offsets[s] = d_permutations.offsets(first_pass / length);
        const pass_dither dither = d_dither.of(first_pass);
        passes.dither_noise[s] = dither.noise;
        passes.dither_limits[s] = dither.limits;
        // 2^31 is more than any word costs.
        passes.wanted_cost = std::max<uint32_t>(
            passes.wanted_cost, std::min(search_of(frame).best_cost(), 0x1p31F));
    }
    kernels.run_slots(work_of(slots.front().first_pass), passes, d_scores);

    for (std::size_t s = 0; s < slots.size(); ++s) {
        const auto [frame, first_pass, count] = slots[s];
        const std::size_t lane = s * slot_lanes;
        std::size_t best = count, next_guide = count;
        for (std::size_t i = 0; i < count && !search_of(frame).done(); ++i) {
            best = offer(frame, lane + i, late ? d_tuning.late_return : 1) ? i : best;
            if (late && !guide_rests(first_pass) &&
                guide_of(frame).offer(d_scores.costs[lane + i]))
                next_guide = i;
        }
        if (best != count)
            take_word(first_pass + best, lane + best, kernels.lanes, best_word(frame));
        if (next_guide != count && next_guide == best)
            std::copy_n(best_word(frame), packed_size(d_n), guide_of(frame).next_word());
        else if (next_guide != count)
            take_word(first_pass + next_guide,
                      lane + next_guide,
                      kernels.lanes,
                      guide_of(frame).next_word());
    }
}

// Equal costs alone would not do as a test for a repeat: with hard decisions as input,
// different words tie all the time.
inline bool simd_ensemble::offer(std::size_t frame, std::size_t lane, float weight)
{
    search& search = search_of(frame);
    const int8_t hash = d_scores.hashes[lane];
    const float cost = static_cast<int32_t>(d_scores.costs[lane]);
    const bool repeat = (cost == search.best_cost()) & (hash == search.best_hash);
    const bool better = search.offer(
        { cost, static_cast<float>(d_scores.margins[lane]), hash < 0, repeat, weight },
        d_odds);
    search.best_hash = better ? hash : search.best_hash;
    return better;
}

//! Packs a lane of the workspace's word by row.
void simd_ensemble::take_word(std::size_t pass,
                              std::size_t lane,
                              std::size_t lanes,
                              uint8_t* word)
{
    const std::size_t n = d_n, length = d_permutations.cycle_length();
    const uint16_t *places = d_permutations.offsets(pass / length),
                   *rows = &d_memory.ring_rows[pass % length];
    const int8_t* column = d_work.word + lane;
    int8_t* bits = d_work.scratch;
    for (std::size_t x = 0; x < n; ++x)
        bits[rows[places[x]]] = column[x * lanes];
    std::fill_n(word, 8, 0); // A short word is read as 64 bits.
    pack_bytes(reinterpret_cast<const uint8_t*>(bits), d_n / 8, word);
}

} // namespace gr::reedmuller
