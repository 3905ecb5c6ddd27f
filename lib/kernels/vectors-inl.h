// SPDX-License-Identifier: GPL-3.0-or-later

// This file has the vector types, and the few operations that several kernels share.
// Like every -inl.h file, it is included inside the namespace of an instruction set.

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<int8_t, max_lanes> i8;
constexpr hn::Repartition<uint8_t, decltype(i8)> u8;
constexpr hn::Repartition<int16_t, decltype(i8)> i16;
constexpr hn::Repartition<uint16_t, decltype(i8)> u16;
constexpr hn::Repartition<int32_t, decltype(i8)> i32;
constexpr hn::Repartition<float, decltype(i8)> f32;

using row = hn::Vec<decltype(i8)>;
using magnitude_row = hn::Vec<decltype(u8)>;
using shorts = hn::Vec<decltype(i16)>;
using floats = hn::Vec<decltype(f32)>;

constexpr std::size_t row_lanes = hn::MaxLanes(i8);
constexpr std::size_t float_lanes = hn::MaxLanes(f32);
constexpr std::size_t row_slots = row_lanes / slot_lanes;

HWY_INLINE row load_row(const int8_t* rows, std::size_t index)
{
    return hn::Load(i8, rows + index * row_lanes);
}

//! Gives rows in the order of a permutation, without copying them.
struct selected_rows {
    const int8_t* rows;
    const uint16_t* positions;
};

HWY_INLINE row load_row(selected_rows selection, std::size_t index)
{
    return load_row(selection.rows, selection.positions[index]);
}

//! Calls body(i) for each i < n, a power of two, four at a time where n allows.
template <class Body>
HWY_INLINE void for_rows(std::size_t n, Body body)
{
    if (HWY_UNLIKELY(n < 4)) {
        for (std::size_t i = 0; i < n; ++i)
            body(i);
        return;
    }
    for (std::size_t i = 0; i < n; i += 4) {
        body(i);
        body(i + 1);
        body(i + 2);
        body(i + 3);
    }
}

HWY_INLINE void store_row(row value, int8_t* rows, std::size_t index)
{
    hn::Store(value, i8, rows + index * row_lanes);
}

//! Negates `soft` where the bit is 1. It saturates, since -128 has no negation in int8.
template <class Vector>
HWY_INLINE Vector flip(Vector soft, Vector bit)
{
    return hn::SaturatedSub(hn::Xor(soft, bit), bit);
}

//! Returns the bit that a soft value favours.
template <class Vector>
HWY_INLINE Vector decide(Vector soft)
{
    return hn::BroadcastSignBit(soft);
}

//! Returns the size as an unsigned number, since Abs(-128) is 128.
template <class Vector>
HWY_INLINE auto magnitude_of(Vector soft)
{
    return hn::BitCast(hn::RebindToUnsigned<hn::DFromV<Vector>>(), hn::Abs(soft));
}

//! Returns the soft value of the XOR of two bits, by min-sum.
template <class Vector>
HWY_INLINE Vector plain_min_sum(Vector a, Vector b)
{
    const Vector zero = hn::Zero(hn::DFromV<Vector>());
    return hn::Max(hn::Min(a, b), hn::SaturatedSub(zero, hn::Max(a, b)));
}

/*!
 * \brief The same, plus t(|a + b|) - t(|a - b|), where t(x) = max(0, correction - x / 4).
 *
 * t is a straight line through the exact term, ln(1 + exp(-x)). With the smaller
 * magnitude m and the larger M, the sum comes to (3 m + M) / 4 - correction, held between
 * m / 2 and m.
 */
template <class Vector>
HWY_INLINE Vector corrected_min_sum(Vector a, Vector b, uint8_t correction)
{
    const hn::DFromV<Vector> tag;
    const hn::RebindToUnsigned<decltype(tag)> sizes;
    const auto first = magnitude_of(a), second = magnitude_of(b),
               least = hn::Min(first, second);
    const auto line =
        hn::SaturatedSub(hn::AverageRound(hn::AverageRound(first, second), least),
                         hn::Set(sizes, correction));
    const auto size =
        hn::Min(hn::Max(line, hn::AverageRound(least, hn::Zero(sizes))), least);
    const Vector positive = hn::BitCast(tag, size);
    // IfNegativeThenElse() of Highway 1.0 is wrong for bytes on SSSE3.
    return hn::IfThenElse(
        hn::Lt(hn::Xor(a, b), hn::Zero(tag)), hn::Neg(positive), positive);
}

// Sums need 16 bits. The even and the odd lanes widen in place, without a shuffle,
// into the upper byte of a 16-bit lane.
template <bool Odd>
HWY_INLINE shorts widen(row value)
{
    const shorts pairs = hn::BitCast(i16, value);
    return Odd ? hn::And(pairs, hn::Set(i16, -256)) : hn::ShiftLeft<8>(pairs);
}

//! Joins the lower bytes of the even and the odd lanes into one row again.
HWY_INLINE row narrow(shorts even, shorts odd)
{
    return hn::BitCast(i8,
                       hn::Or(hn::And(even, hn::Set(i16, 255)), hn::ShiftLeft<8>(odd)));
}

template <bool Saturate, class Vector>
HWY_INLINE void butterfly(Vector& a, Vector& b)
{
    const Vector first = a;
    if constexpr (Saturate) {
        a = hn::SaturatedAdd(first, b);
        b = hn::SaturatedSub(first, b);
    } else {
        a = hn::Add(first, b);
        b = hn::Sub(first, b);
    }
}

//! Computes the Hadamard transform of 2^Stages vectors in registers.
template <int Stages, bool Saturate = false, class Vector>
HWY_INLINE void butterflies(Vector* x)
{
    REEDMULLER_UNROLL
    for (int stage = 0; stage < Stages; ++stage) {
        REEDMULLER_UNROLL
        for (int i = 0; i < 1 << Stages; ++i)
            if (const int j = i ^ 1 << stage; i < j)
                butterfly<Saturate>(x[i], x[j]);
    }
}

//! Builds a vector from runs of `Slots` slots. Each run is loaded from window(its first
//! slot).
template <std::size_t Slots = 1, std::size_t First = 0, class Tag, class Window>
HWY_INLINE hn::Vec<Tag> load_slots(Tag tag, Window window)
{
    constexpr std::size_t slots = hn::MaxLanes(Tag()) / slot_lanes;
    if constexpr (slots <= Slots) {
        return hn::LoadU(tag, window(First));
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag,
                           load_slots<Slots, First + slots / 2>(half, window),
                           load_slots<Slots, First>(half, window));
    }
}
