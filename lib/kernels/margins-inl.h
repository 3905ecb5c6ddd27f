// SPDX-License-Identifier: GPL-3.0-or-later

//! Keeps, for each lane, the least by which a leaf's word has beaten that leaf's next
//! best.
class least_margins
{
public:
    //! An 8-bit margin from here up comes of saturated values, and may be of any size.
    static constexpr uint8_t saturated = 2 * INT8_MAX;

    // The constructor is spelt out, because an implicit one would not have this
    // instruction set.
    HWY_INLINE least_margins()
        : d_narrow(hn::Set(u8, saturated)),
          d_even(hn::Set(i16, no_margin)),
          d_odd(hn::Set(i16, no_margin))
    {
    }

    HWY_INLINE void note(magnitude_row margins) { d_narrow = hn::Min(d_narrow, margins); }

    HWY_INLINE void note(shorts even, shorts odd)
    {
        d_even = hn::Min(d_even, even);
        d_odd = hn::Min(d_odd, odd);
    }

    //! The margins of the even or of the odd lanes.
    template <bool Odd>
    HWY_INLINE shorts of_lanes() const
    {
        const auto pairs = hn::BitCast(u16, d_narrow);
        const shorts wide = Odd ? d_odd : d_even;
        const shorts narrow = hn::BitCast(
            i16, Odd ? hn::ShiftRight<8>(pairs) : hn::And(pairs, hn::Set(u16, 255)));
        return hn::IfThenElse(
            hn::Eq(narrow, hn::Set(i16, saturated)), wide, hn::Min(wide, narrow));
    }

    HWY_INLINE void store(int16_t* margins) const
    {
        hn::StoreInterleaved2(of_lanes<false>(), of_lanes<true>(), i16, margins);
    }

private:
    magnitude_row d_narrow;
    shorts d_even;
    shorts d_odd;
};
