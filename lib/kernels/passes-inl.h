// SPDX-License-Identifier: GPL-3.0-or-later

// These lane_kernels run a pass in every lane. They permute and dither the samples,
// decode them, and score the word.

inline void decode_rows(const lane_workspace& work, lane_scores& scores)
{
    fixed_point_nodes nodes(work);
    with_constant(work.m, [&](auto m) HWY_ATTR {
        decode_node<m()>(nodes, work.tree, root, work.soft, work.word);
    });
    nodes.margins().store(scores.margins);
}

//! Adds the noise, clipped to the pass's limit.
HWY_INLINE row dithered(row soft, row noise, row limit)
{
    return hn::SaturatedAdd(soft, hn::Max(hn::Min(noise, limit), hn::Neg(limit)));
}

//! Puts a byte into every lane, from four copies of it. That takes no shuffle.
HWY_INLINE row spread(uint32_t copies) { return hn::BitCast(i8, hn::Set(i32, copies)); }

inline void
decode_shared(const lane_workspace& work, const shared_pass& pass, lane_scores& scores)
{
    const std::size_t n = std::size_t{ 1 } << work.m;
    const selected_rows left{ pass.samples, pass.rows },
        right{ pass.samples, pass.rows + n / 2 };
    if (work.tree[root] == node::split && *pass.dither.limits == 0) {
        fixed_point_nodes nodes(work);
        with_constant(work.m, [&](auto m) HWY_ATTR {
            decode_halves<m()>(nodes, work.tree, root, left, right, work.soft, work.word);
        });
        nodes.margins().store(scores.margins);
        return;
    }
    const row limit = hn::Set(i8, *pass.dither.limits);
    for_rows(n, [=, noise = pass.dither.noise, out = work.soft](std::size_t x) HWY_ATTR {
        store_row(dithered(load_row(left, x), hn::Set(i8, noise[x]), limit), out, x);
    });
    decode_rows(work, scores);
}

inline void run_shared(const lane_workspace& work,
                       const shared_pass& given,
                       lane_scores& scores,
                       int8_t* packed)
{
    decode_shared(work, given, scores);

    const shared_pass pass = given; // Stores to the rows cannot alias a copy.
    const auto bit_at = [&, word = work.word](std::size_t at)
                            HWY_ATTR { return load_row(word, pass.inputs[at]); };
    std::fill_n(scores.costs, row_lanes, 0);
    hash_sum hash;
    for (std::size_t first = 0; first < pass.scored; first += cost_sum::most_rows) {
        cost_sum cost;
        const std::size_t end = std::min(pass.scored, first + cost_sum::most_rows);
        for (std::size_t i = first; i < end; i += 8) {
            row byte = hn::Zero(i8);
            REEDMULLER_UNROLL
            for (std::size_t bit = 0; bit < 8; bit += 2) {
                const std::size_t at = i + bit;
                const row a = bit_at(at), b = bit_at(at + 1);
                cost.add(cost_of(load_row(pass.samples, at), a),
                         cost_of(load_row(pass.samples, at + 1), b));
                hash.add(hn::And(a, spread(pass.keys[at])),
                         hn::And(b, spread(pass.keys[at + 1])));
                byte = hn::OrAnd(byte, a, hn::Set(i8, int8_t(1 << bit)));
                byte = hn::OrAnd(byte, b, hn::Set(i8, int8_t(2 << bit)));
            }
            store_row(byte, packed, i / 8);
        }
        cost.add_to(scores.costs);
    }

    row low = hn::Zero(i8), high = hn::Zero(i8);
    for (std::size_t at = 0; at < pass.checked; ++at) {
        low = hn::Xor(low, hn::And(bit_at(at), spread(pass.check_keys[2 * at])));
        high = hn::Xor(high, hn::And(bit_at(at), spread(pass.check_keys[2 * at + 1])));
    }
    hash.store(hn::Or(low, high), scores.hashes);
}

//! Writes the costs of the words in the workspace, and returns the XOR of their keys.
template <class Samples, class Keys>
HWY_INLINE row
add_up_costs(const lane_workspace& work, Samples sample, Keys key, uint32_t* costs)
{
    const std::size_t n = std::size_t{ 1 } << work.m;
    row keys = hn::Zero(i8);
    std::fill_n(costs, row_lanes, 0);
    for (std::size_t first = 0; first < n; first += cost_sum::most_rows) {
        cost_sum cost;
        for (std::size_t x = first; x < std::min(n, first + cost_sum::most_rows);
             x += 2) {
            const row a = load_row(work.word, x), b = load_row(work.word, x + 1);
            cost.add(cost_of(sample(x), a), cost_of(sample(x + 1), b));
            keys = hn::Xor(keys, hn::Xor(hn::And(a, key(x)), hn::And(b, key(x + 1))));
        }
        cost.add_to(costs);
    }
    return keys;
}

//! Writes the hashes of the words in the workspace.
template <class Keys, class CheckKeys>
HWY_INLINE void add_up_hashes(const lane_workspace& work,
                              Keys key,
                              CheckKeys check_key,
                              row low_syndrome,
                              int8_t* hashes)
{
    hash_sum hash;
    row high = hn::Zero(i8);
    for (std::size_t x = 0; x < std::size_t{ 1 } << work.m; x += 2) {
        const row a = load_row(work.word, x), b = load_row(work.word, x + 1);
        hash.add(hn::And(a, key(x)), hn::And(b, key(x + 1)));
        high = hn::Xor(high,
                       hn::Xor(hn::And(a, check_key(x)), hn::And(b, check_key(x + 1))));
    }
    hash.store(hn::Or(low_syndrome, high), hashes);
}

//! Runs slots that come in runs of `Slots`, each with consecutive passes of one frame.
template <std::size_t Slots>
void run_from_rings(const lane_workspace& work,
                    const slot_passes& passes,
                    lane_scores& scores)
{
    const slot_passes from = passes; // Stores to the rows cannot alias a copy.
    const auto window = [&](const auto& rings, std::size_t x) HWY_ATTR {
        return load_slots<Slots>(
            i8, [&](std::size_t slot) { return rings[slot] + from.offsets[slot][x]; });
    };
    const auto run = [](const auto& bytes, std::size_t x) HWY_ATTR {
        return load_slots<Slots>(i8, [&](std::size_t slot) { return bytes[slot] + x; });
    };
    const std::size_t n = std::size_t{ 1 } << work.m;
    const auto sample = [&](std::size_t x) HWY_ATTR { return window(from.samples, x); };
    const auto input = [&](std::size_t x) HWY_ATTR { return window(from.guided, x); };
    const row limit = run(from.dither_limits, 0);
    if (hn::AllTrue(i8, hn::Eq(limit, hn::Zero(i8))))
        for_rows(n, [&, out = work.soft](std::size_t x) HWY_ATTR {
            store_row(input(x), out, x);
        });
    else
        for_rows(n, [&, out = work.soft](std::size_t x) HWY_ATTR {
            store_row(dithered(input(x), run(from.dither_noise, x), limit), out, x);
        });
    decode_rows(work, scores);

    // Most late rounds hold no word that matters, and then the hashes are left out.
    const auto keys = [&](std::size_t plane) HWY_ATTR {
        return [&, plane](std::size_t x) HWY_ATTR { return window(from.keys[plane], x); };
    };
    const auto no_key = [](std::size_t) HWY_ATTR { return hn::Zero(i8); };
    if (from.checked) {
        const row syndrome = add_up_costs(work, sample, keys(1), scores.costs);
        std::fill_n(scores.hashes, row_lanes, invalid_mark);
        if (!hn::AllFalse(i8, hn::Eq(syndrome, hn::Zero(i8))))
            add_up_hashes(work, keys(0), keys(2), syndrome, scores.hashes);
    } else {
        add_up_costs(work, sample, no_key, scores.costs);
        std::fill_n(scores.hashes, row_lanes, 0);
        if (*std::min_element(scores.costs, scores.costs + row_lanes) <= from.wanted_cost)
            add_up_hashes(work, keys(0), no_key, hn::Zero(i8), scores.hashes);
    }
}

//! Loads the longest runs that the slots allow, because a wider load saves shuffles.
template <std::size_t Slots = row_slots>
void run_slots(const lane_workspace& work, const slot_passes& passes, lane_scores& scores)
{
    if constexpr (Slots > 1)
        for (std::size_t slot = 1; slot < row_slots; ++slot)
            if (slot % Slots != 0 &&
                (passes.samples[slot] != passes.samples[slot - 1] + slot_lanes ||
                 passes.offsets[slot] != passes.offsets[slot - 1]))
                return run_slots<Slots / 2>(work, passes, scores);
    run_from_rings<Slots>(work, passes, scores);
}
