// SPDX-License-Identifier: GPL-3.0-or-later

// The lane_kernels that run a pass in every lane: permute, decode, score.

inline void run_shared(const lane_workspace& work,
                       const shared_pass& pass,
                       lane_scores& scores,
                       int8_t* packed)
{
    const auto [stop, r, m, soft, word, scratch] = work;
    const std::size_t n = std::size_t{ 1 } << m;

    fixed_point_nodes nodes(scratch);
    const selected_rows left{ pass.samples, pass.positions };
    const selected_rows right{ pass.samples, pass.positions + n / 2 };
    if (is_leaf(stop, r, m)) {
        for (std::size_t x = 0; x < n; ++x)
            store_row(load_row(left, x), soft, x);
        decode_tree(nodes, stop, r, m, soft, word);
    } else {
        decode_halves(nodes, stop, r, m, left, right, soft, word);
    }

    const auto term = [pass, word = word](std::size_t position) HWY_ATTR {
        return scorer::term{ load_row(pass.samples, position),
                             load_row(word, pass.inputs[position]),
                             hn::BitCast(i8, hn::Set(i32, pass.keys[position])) };
    };
    scores = {};
    for (std::size_t first = 0; first < n; first += scorer::most_rows) {
        scorer sum;
        for (std::size_t i = first; i < std::min(n, first + scorer::most_rows); i += 8) {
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

inline void
run_slots(const lane_workspace& work, const slot_passes& passes, lane_scores& scores)
{
    const auto [stop, r, m, soft, word, scratch] = work;
    const slot_passes from = passes; // Stores to the rows cannot alias a copy.
    const std::size_t n = std::size_t{ 1 } << m;

    for_rows(n, [&, out = soft](std::size_t x) HWY_ATTR {
        store_row(load_slots(i8, from.samples, from.offsets[x]), out, x);
    });
    for (std::size_t slot = 0; slot < row_slots; ++slot)
        std::fill_n(soft + slot * slot_lanes, slot_lanes, from.first_input[slot]);

    fixed_point_nodes nodes(scratch);
    decode_tree(nodes, stop, r, m, soft, word);

    const auto term = [&](std::size_t x) HWY_ATTR {
        return scorer::term{ load_row(work.soft, x),
                             load_row(work.word, x),
                             load_slots(i8, from.keys, from.offsets[x]) };
    };
    scores = {};
    for (std::size_t first = 0; first < n; first += scorer::most_rows) {
        scorer sum;
        scorer::term head = term(first);
        if (first == 0)
            head.key = hn::Zero(i8);
        sum.add(head, term(first + 1));
        for (std::size_t x = first + 2; x < std::min(n, first + scorer::most_rows);
             x += 2)
            sum.add(term(x), term(x + 1));
        sum.add_to(scores);
    }
}
