// SPDX-License-Identifier: GPL-3.0-or-later

// The lane_kernels that run a pass in every lane: permute, decode, score.

inline void decode_rows(const lane_workspace& work)
{
    fixed_point_nodes nodes(work.scratch);
    with_constant(work.m, [&](auto m) HWY_ATTR {
        decode_node<m()>(nodes, work.tree, root, work.soft, work.word);
    });
}

inline void run_shared(const lane_workspace& work,
                       const shared_pass& pass,
                       lane_scores& scores,
                       int8_t* packed)
{
    const std::size_t n = std::size_t{ 1 } << work.m;
    const selected_rows left{ pass.samples, pass.rows },
        right{ pass.samples, pass.rows + n / 2 };
    if (work.tree[root] == node::split) {
        fixed_point_nodes nodes(work.scratch);
        with_constant(work.m, [&](auto m) HWY_ATTR {
            decode_halves<m()>(nodes, work.tree, root, left, right, work.soft, work.word);
        });
    } else {
        for (std::size_t x = 0; x < n; ++x)
            store_row(load_row(left, x), work.soft, x);
        decode_rows(work);
    }

    const auto term = [pass, word = work.word](std::size_t at) HWY_ATTR {
        return scorer::term{ load_row(pass.samples, at),
                             load_row(word, pass.inputs[at]),
                             hn::BitCast(i8, hn::Set(i32, pass.keys[at])) };
    };
    scores = {};
    for (std::size_t first = 0, end = pass.scored; first < end;
         first += scorer::most_rows) {
        scorer sum;
        for (std::size_t i = first; i < std::min(end, first + scorer::most_rows);
             i += 8) {
            row byte = hn::Zero(i8);
            REEDMULLER_UNROLL
            for (std::size_t bit = 0; bit < 8; bit += 2) {
                const scorer::term a = term(i + bit), b = term(i + bit + 1);
                sum.add(a, b);
                byte = hn::OrAnd(byte, a.bit, hn::Set(i8, int8_t(1 << bit)));
                byte = hn::OrAnd(byte, b.bit, hn::Set(i8, int8_t(2 << bit)));
            }
            store_row(byte, packed, i / 8);
        }
        sum.add_to(scores);
    }
}

//! `load(rings, x)` gives input x from a ring for each slot.
template <class Load>
HWY_INLINE void run_from_rings(const lane_workspace& work,
                               const slot_passes& from,
                               lane_scores& scores,
                               Load load)
{
    const std::size_t n = std::size_t{ 1 } << work.m;
    for_rows(n, [&, out = work.soft](std::size_t x) HWY_ATTR {
        store_row(load(from.samples, x), out, x);
    });
    decode_rows(work);

    const auto score = [&](auto key) HWY_ATTR {
        const auto term = [&](std::size_t x) HWY_ATTR {
            return scorer::term{ load_row(work.soft, x), load_row(work.word, x), key(x) };
        };
        scores = {};
        for (std::size_t first = 0; first < n; first += scorer::most_rows) {
            scorer sum;
            for (std::size_t x = first; x < std::min(n, first + scorer::most_rows);
                 x += 2)
                sum.add(term(x), term(x + 1));
            sum.add_to(scores);
        }
    };
    if (from.wanted_cost < UINT32_MAX) {
        score([](std::size_t) HWY_ATTR { return hn::Zero(i8); });
        if (*std::min_element(scores.costs, scores.costs + row_lanes) > from.wanted_cost)
            return;
    }
    score([&](std::size_t x) HWY_ATTR { return load(from.keys, x); });
}

inline void
run_slots(const lane_workspace& work, const slot_passes& passes, lane_scores& scores)
{
    const slot_passes from = passes; // Stores to the rows cannot alias a copy.
    bool in_one_run = true;
    for (std::size_t slot = 1; slot < row_slots; ++slot)
        in_one_run &= from.samples[slot] == from.samples[0] + slot * slot_lanes &&
                      from.offsets[slot] == from.offsets[0];
    if (in_one_run)
        run_from_rings(
            work, from, scores, [&](const auto& rings, std::size_t x) HWY_ATTR {
                return hn::LoadU(i8, rings[0] + from.offsets[0][x]);
            });
    else
        run_from_rings(
            work, from, scores, [&](const auto& rings, std::size_t x) HWY_ATTR {
                return load_slots(i8, [&](std::size_t slot) {
                    return rings[slot] + from.offsets[slot][x];
                });
            });
}
