// SPDX-License-Identifier: GPL-3.0-or-later

#include "decoder/volk_ensemble.h"

#include <algorithm>
#include <utility>

namespace gr::reedmuller {
namespace {

#include "kernels/tree-inl.h"

// With so many lanes, even a node of one bit is worth a VOLK call.
constexpr std::size_t round_lanes = 128;

// The permutations of so many passes are kept, which is all that the paper uses.
// Computing them each time would take a fifth of the time.
constexpr std::size_t kept_passes = 256;

// The soft value of a row that is known to be 0, in steps: 1024 typical samples.
constexpr float known_steps = 24 << 10;

// Two float sums of the same cost, added in different orders, differ by far less than
// this share.
constexpr float rounding = 1e-4F;

// A word this much less likely than the best adds nothing to the error probability.
constexpr float negligible_nats = 16;

} // namespace

volk_ensemble::float_memory::float_memory(const mother_code& mother)
    : samples(round_lanes * mother.n()),
      bounds(round_lanes),
      soft(2 * mother.n() * round_lanes),
      word(mother.n() * round_lanes),
      rows(kept_passes * mother.n()),
      kept(kept_passes)
{
}

volk_ensemble::volk_ensemble(const code& code,
                             const decoder_options& options,
                             const decoder_tuning& tuning,
                             workspace& space)
    : ensemble(code, options, tuning, space, leaves::bits, round_lanes),
      d_leaves_add_up(d_correction == 0 && !d_dither.any()),
      d_memory(space.get<float_memory>(d_model.mother())),
      d_nodes(space.get<volk_nodes>(d_model.mother(), round_lanes, d_correction)),
      d_bits(8 * packed_size(d_n)),
      d_candidate(packed_size(d_n))
{
}

void volk_ensemble::load(std::size_t frame, const clean_frame& clean)
{
    float* y = &d_memory.samples[frame * d_n];
    const float gain = -clean.gain;
    std::transform(clean.samples, clean.samples + d_layout.sent, y, [=](float x) {
        return gain * x;
    });
    std::fill(std::fill_n(y + d_layout.sent, d_layout.known, known_steps), y + d_n, 0);
}

void volk_ensemble::run(std::vector<std::size_t>& open)
{
    if (is_new_here())
        std::fill(d_memory.kept.begin(), d_memory.kept.end(), SIZE_MAX);
    const std::size_t passes = *d_options.permutations;
    const std::size_t slot_size = std::min(passes, slot_lanes);
    while (!open.empty()) {
        const auto& slots = deal(open, round_lanes / slot_size, slot_size, passes);

        // Rows stay aligned for VOLK. Spare lanes hold old samples and are cut at once.
        const std::size_t lanes =
            (slots.size() * slot_size + slot_lanes - 1) / slot_lanes * slot_lanes;
        std::fill(d_memory.bounds.begin(), d_memory.bounds.end(), -1.0F);
        for (std::size_t s = 0; s < slots.size(); ++s)
            fill_lanes(slots[s], s * slot_size, lanes);

        d_nodes.start(lanes, d_memory.bounds.data());
        with_constant(d_model.mother().m(), [&](auto m) {
            decode_node<m()>(
                d_nodes, d_tree.data(), root, d_memory.soft.data(), d_memory.word.data());
        });

        for (std::size_t s = 0; s < slots.size(); ++s) {
            const auto [frame, first_pass, count] = slots[s];
            for (std::size_t i = 0; i < count && !search_of(frame).done(); ++i)
                judge_lane(frame, first_pass + i, s * slot_size + i);
        }
        close_finished(open);
    }
}

const uint16_t* volk_ensemble::kept_rows(std::size_t pass)
{
    const std::size_t place = pass % kept_passes;
    if (std::exchange(d_memory.kept[place], pass) != pass)
        rows_of(pass, &d_memory.rows[place * d_n]);
    return &d_memory.rows[place * d_n];
}

void volk_ensemble::fill_lanes(const slot& slot,
                               std::size_t first_lane,
                               std::size_t lanes)
{
    const std::size_t n = d_n, count = slot.passes;
    std::array<const uint16_t*, slot_lanes> rows{};
    for (std::size_t i = 0; i < count; ++i)
        rows[i] = kept_rows(slot.first_pass + i);
    const float* y = &d_memory.samples[slot.frame * n];
    float* out = &d_memory.soft[first_lane];
    for (std::size_t x = 0; x < n; ++x, out += lanes)
        for (std::size_t i = 0; i < count; ++i)
            out[i] = y[rows[i][x]];
    for (std::size_t i = 0; d_dither.any() && i < count; ++i) {
        const auto [noise, limits] = d_dither.of(slot.first_pass + i);
        for (std::size_t x = 0; x < n; ++x)
            d_memory.soft[x * lanes + first_lane + i] +=
                std::clamp<int>(noise[x], -*limits, *limits);
    }
    std::fill_n(&d_memory.bounds[first_lane],
                count,
                d_leaves_add_up ? abandon_limit(slot.frame) : stop_limits::infinity);
}

void volk_ensemble::judge_lane(std::size_t frame, std::size_t pass, std::size_t lane)
{
    search& search = search_of(frame);
    search.operations +=
        d_nodes.operations(lane, d_leaves_add_up ? bound(frame) : stop_limits::infinity);

    const float cost =
        d_leaves_add_up ? d_nodes.cost(lane) : clean_cost(frame, pass, lane);
    pass_outcome outcome{ cost, d_nodes.margin(lane), false, false };
    // A cost above the limit may be incomplete, because its pass was abandoned.
    if (cost > abandon_limit(frame))
        outcome.cost = stop_limits::infinity;
    if (cost > (d_layout.check_bits > 0 ? abandon_limit(frame) : repeat_limit(frame))) {
        search.offer(outcome, d_odds);
        return;
    }
    const uint16_t* rows = kept_rows(pass);
    const std::size_t n = d_n, lanes = d_nodes.lanes();
    const auto* column = &d_memory.word[lane];
    uint8_t* bits = d_bits.data();
    for (std::size_t x = 0; x < n; ++x)
        bits[rows[x]] = column[x * lanes] < 0;
    outcome.invalid = is_invalid(bits);
    std::fill(bits + d_layout.sent, bits + n, 0);
    pack_bytes(bits, d_candidate.size(), d_candidate.data());
    outcome.repeat = std::equal(d_candidate.begin(), d_candidate.end(), best_word(frame));
    if (search.offer(outcome, d_odds))
        std::copy(d_candidate.begin(), d_candidate.end(), best_word(frame));
}

//! The cost of a lane's word on the frame as it was before the dither.
float volk_ensemble::clean_cost(std::size_t frame, std::size_t pass, std::size_t lane)
{
    const uint16_t* rows = kept_rows(pass);
    const float* y = &d_memory.samples[frame * d_n];
    float cost = 0;
    for (std::size_t x = 0; x < d_n; ++x)
        cost -= std::min(y[rows[x]] * d_memory.word[x * d_nodes.lanes() + lane], 0.0F);
    return cost;
}

bool volk_ensemble::is_invalid(const uint8_t* bits_by_row) const
{
    const uint8_t* known = bits_by_row + d_layout.sent;
    return d_layout.syndrome(bits_by_row, d_layout.check_keys.size()) != 0 ||
           std::count(known, known + d_layout.known, 1) > 0;
}

//! The most that the best word can cost when another pass rounds its sums differently.
float volk_ensemble::repeat_limit(std::size_t frame)
{
    const search& search = search_of(frame);
    const float best = search.best_cost();
    return std::min(best + rounding * (best + INT8_MAX), search.limits.cut_cost);
}

//! The cost at which the lanes give a pass up.
float volk_ensemble::abandon_limit(std::size_t frame)
{
    const stop_limits& limits = search_of(frame).limits;
    return *d_options.branch_and_bound
               ? std::min(repeat_limit(frame) + negligible_nats / limits.nats_per_step,
                          limits.cut_cost)
               : limits.cut_cost;
}

//! The cost at which the paper's decoder would cut a pass.
float volk_ensemble::bound(std::size_t frame)
{
    return *d_options.branch_and_bound ? repeat_limit(frame)
                                       : search_of(frame).limits.cut_cost;
}

} // namespace gr::reedmuller
