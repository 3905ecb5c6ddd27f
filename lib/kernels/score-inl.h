// SPDX-License-Identifier: GPL-3.0-or-later

// These sums make the lane_scores of a word.

//! A soft value costs a word its size if it disagrees with the bit, and else nothing.
template <class Vector>
HWY_INLINE Vector cost_of(Vector soft, Vector bit)
{
    return hn::Max(hn::SaturatedSub(bit, hn::Xor(soft, bit)),
                   hn::Zero(hn::DFromV<Vector>()));
}

//! Adds up the costs of a word in each lane, two rows at a time.
class cost_sum
{
public:
    //! Two costs of up to 127 fit in 8 bits, and this many in 16.
    static constexpr std::size_t most_rows = 512;

    // The constructor is spelt out, because an implicit one would not have this
    // instruction set.
    HWY_INLINE cost_sum() : d_both(hn::Zero(u16)), d_odd(hn::Zero(u16)) {}

    HWY_INLINE void add(row first, row second)
    {
        const auto pair = hn::BitCast(u16, hn::Add(first, second));
        d_both = hn::Add(d_both, pair);
        d_odd = hn::Add(d_odd, hn::ShiftRight<8>(pair));
    }

    //! The sums of the even or of the odd lanes.
    template <bool Odd>
    HWY_INLINE auto of_lanes() const
    {
        return Odd ? d_odd : hn::Sub(d_both, hn::ShiftLeft<8>(d_odd));
    }

    HWY_INLINE void add_to(uint32_t* costs) const
    {
        alignas(64) uint16_t sums[row_lanes];
        hn::StoreInterleaved2(of_lanes<false>(), of_lanes<true>(), u16, sums);
        for (std::size_t lane = 0; lane < row_lanes; ++lane)
            costs[lane] += sums[lane];
    }

private:
    //! This sums the even lanes plus 256 times the odd lanes, and may wrap.
    hn::Vec<decltype(u16)> d_both;
    hn::Vec<decltype(u16)> d_odd;
};

//! Adds up the hash of a word in each lane, from the keys of the rows where it has a 1.
class hash_sum
{
public:
    HWY_INLINE hash_sum() : d_hash(hn::Zero(i8)), d_marks(hn::Zero(i8)) {}

    HWY_INLINE void add(row first, row second)
    {
        d_hash = hn::Xor(d_hash, hn::Xor(first, second));
        d_marks = hn::Or3(d_marks, first, second);
    }

    //! \param syndrome is 0 in the lanes whose word passes the check.
    HWY_INLINE void store(row syndrome, int8_t* hashes) const
    {
        const row mark = hn::Set(i8, invalid_mark);
        const row invalid =
            hn::Or(d_marks, hn::VecFromMask(i8, hn::Ne(syndrome, hn::Zero(i8))));
        hn::StoreU(hn::OrAnd(hn::AndNot(mark, d_hash), mark, invalid), i8, hashes);
    }

private:
    row d_hash;
    row d_marks;
};
