// SPDX-License-Identifier: GPL-3.0-or-later

// This kernel finds the likeliest word of a short code. Each lane tries one coset.

inline best_two search_cosets(const coset_table& table, const float* y)
{
    constexpr std::size_t bins = coset_table::bins;
    const floats lowest = hn::Set(f32, -std::numeric_limits<float>::infinity());
    floats best = lowest, second = lowest;
    floats best_message = hn::Zero(f32); // A float holds any message exactly.

    for (std::size_t coset = 0; coset < table.cosets; coset += float_lanes) {
        floats x[bins];
        std::size_t i = 0;
        REEDMULLER_UNROLL
        for (std::size_t bin = 0; bin < bins; ++bin)
            for (x[bin] = hn::Zero(f32); i < table.bin_ends[bin]; ++i) {
                const floats signs =
                    hn::LoadU(f32, table.signs + i * table.cosets + coset);
                x[bin] =
                    hn::Add(x[bin], hn::Mul(signs, hn::Set(f32, y[table.positions[i]])));
            }
        butterflies<coset_table::row_bits>(x);

        const floats first_message = hn::Mul(hn::Iota(f32, coset), hn::Set(f32, bins));
        REEDMULLER_UNROLL
        for (std::size_t r = 0; r < bins; ++r) {
            const floats score =
                hn::Add(x[r], hn::LoadU(f32, table.penalties + r * table.cosets + coset));
            const floats message = hn::Add(first_message, hn::Set(f32, r));
            best_message = hn::IfThenElse(hn::Gt(score, best), message, best_message);
            second = hn::Max(second, hn::Min(best, score));
            best = hn::Max(best, score);
        }
    }

    const floats top = hn::MaxOfLanes(f32, best);
    const floats contenders =
        hn::IfThenElse(hn::Eq(best, top), best_message, hn::Neg(lowest));
    const floats winner = hn::MinOfLanes(f32, contenders);
    const floats rest = hn::IfThenElse(hn::Eq(contenders, winner), second, best);
    return { static_cast<uint32_t>(hn::GetLane(winner)),
             hn::GetLane(top),
             hn::GetLane(hn::MaxOfLanes(f32, rest)) };
}
