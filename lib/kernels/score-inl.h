// SPDX-License-Identifier: GPL-3.0-or-later

//! Adds up the lane_scores of a word, two rows at a time.
class scorer
{
public:
    //! Two costs of up to 127 fit in 8 bits, and this many in 16.
    static constexpr std::size_t most_rows = 512;

    struct term {
        row soft;
        row bit;
        row key;
    };

    HWY_INLINE void add(const term& a, const term& b)
    {
        const auto pair = hn::BitCast(u16, hn::Add(cost(a), cost(b)));
        d_both = hn::Add(d_both, pair);
        d_odd = hn::Add(d_odd, hn::ShiftRight<8>(pair));
        const row key_a = hn::And(a.bit, a.key), key_b = hn::And(b.bit, b.key);
        d_hash = hn::Xor(d_hash, hn::Xor(key_a, key_b));
        d_marks = hn::Or3(d_marks, key_a, key_b);
    }

    HWY_INLINE void add_to(lane_scores& scores) const
    {
        alignas(64) uint16_t even[row_lanes / 2], odd[row_lanes / 2];
        hn::Store(hn::Sub(d_both, hn::ShiftLeft<8>(d_odd)), u16, even);
        hn::Store(d_odd, u16, odd);
        for (std::size_t i = 0; i < row_lanes / 2; ++i) {
            scores.costs[2 * i] += even[i];
            scores.costs[2 * i + 1] += odd[i];
        }
        const row before = hn::LoadU(i8, scores.hashes), mark = hn::Set(i8, known_mark);
        hn::StoreU(hn::OrAnd(hn::AndNot(mark, hn::Xor(d_hash, before)),
                             mark,
                             hn::Or(d_marks, before)),
                   i8,
                   scores.hashes);
    }

    // Spelt out, because an implicit constructor would not have this instruction set.
    HWY_INLINE scorer()
        : d_both(hn::Zero(u16)),
          d_odd(hn::Zero(u16)),
          d_hash(hn::Zero(i8)),
          d_marks(hn::Zero(i8))
    {
    }

private:
    static HWY_INLINE row cost(const term& x)
    {
        return hn::Max(hn::SaturatedSub(x.bit, hn::Xor(x.soft, x.bit)), hn::Zero(i8));
    }

    hn::Vec<decltype(u16)> d_both; //!< Even lanes plus 256 times odd lanes, wrapping.
    hn::Vec<decltype(u16)> d_odd;
    row d_hash;
    row d_marks;
};
