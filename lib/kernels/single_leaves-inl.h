// SPDX-License-Identifier: GPL-3.0-or-later

// These are the leaves of a single pass. Each decides exactly as a lane of
// fixed_point_nodes does, ties included.
//
// A leaf of 2^M values is an array of pieces, which are vectors of 16 bytes. A shorter
// leaf is repeated until it fills one piece, so that no lane needs a mask.

constexpr hn::Full128<int8_t> piece_i8;
constexpr hn::Full128<uint8_t> piece_u8;
constexpr hn::Full128<int16_t> piece_i16;
using piece = hn::Vec<decltype(piece_i8)>;
using piece_sizes = hn::Vec<decltype(piece_u8)>;
using piece_shorts = hn::Vec<decltype(piece_i16)>;

constexpr int piece_m = 4;
constexpr int pieces_of(int m) { return 1 << std::max(m - piece_m, 0); }

//! Swaps each byte with the one whose place differs in the bit `distance`.
template <class Vector>
HWY_INLINE Vector partners(Vector x, int distance)
{
    const piece places = hn::Xor(hn::Iota(piece_i8, 0), hn::Set(piece_i8, distance));
    return hn::BitCast(hn::DFromV<Vector>(),
                       hn::TableLookupBytes(hn::BitCast(piece_i8, x), places));
}

//! Combines the lanes of each period of `bytes`, and leaves the result in all of them.
template <class Vector, class Operation>
HWY_INLINE Vector fold(Vector x, int bytes, Operation operation)
{
    for (int distance = sizeof(hn::TFromV<Vector>); distance < std::min(bytes, 16);
         distance *= 2)
        x = operation(x, partners(x, distance));
    return x;
}

template <class Vector>
HWY_INLINE Vector least_of(Vector x, int bytes)
{
    return fold(x, bytes, [](Vector a, Vector b) HWY_ATTR { return hn::Min(a, b); });
}

template <class Vector>
HWY_INLINE Vector most_of(Vector x, int bytes)
{
    return fold(x, bytes, [](Vector a, Vector b) HWY_ATTR { return hn::Max(a, b); });
}

template <class Vector>
HWY_INLINE Vector xor_of(Vector x, int bytes)
{
    return fold(x, bytes, [](Vector a, Vector b) HWY_ATTR { return hn::Xor(a, b); });
}

class single_leaves
{
public:
    HWY_INLINE single_leaves() : d_narrow(hn::Set(piece_u8, least_margins::saturated)) {}

    HWY_INLINE int margin() const
    {
        const int narrow = hn::GetLane(least_of(d_narrow, 16));
        return narrow < least_margins::saturated ? std::min(narrow, d_wide) : d_wide;
    }

    template <int M>
    HWY_INLINE void hard_decision(const piece* soft, piece* word)
    {
        piece_sizes weakest = hn::Set(piece_u8, 255);
        for (int i = 0; i < pieces_of(M); ++i) {
            weakest = hn::Min(weakest, magnitude_of(soft[i]));
            word[i] = decide(soft[i]);
        }
        const auto saturated =
            hn::Eq(hn::Max(weakest, hn::Set(piece_u8, INT8_MAX)), weakest);
        d_narrow =
            hn::Min(d_narrow, hn::Or(weakest, hn::VecFromMask(piece_u8, saturated)));
    }

    template <int M>
    HWY_INLINE void repetition(const piece* soft, piece* word)
    {
        // The bytes are added up as unsigned ones, each 128 too high.
        auto sums = hn::Zero(hn::Full128<uint64_t>());
        for (int i = 0; i < pieces_of(M); ++i)
            sums = hn::Add(sums,
                           hn::SumsOf8(hn::Xor(hn::BitCast(piece_u8, soft[i]),
                                               hn::Set(piece_u8, 128))));
        // All lanes get the 16 bits of the total, from which the surplus then wraps away.
        const auto total = hn::BitCast(piece_i16, hn::Add(sums, partners(sums, 8)));
        const piece_shorts sum = hn::Sub(
            hn::Broadcast<0>(total), hn::Set(piece_i16, int16_t(2048 * pieces_of(M))));
        d_wide = std::min(d_wide, std::abs(hn::GetLane(sum)) >> std::max(piece_m - M, 0));
        std::fill_n(word, pieces_of(M), hn::BitCast(piece_i8, decide(sum)));
    }

    //! Decides each bit, and flips the first of the weakest if their parity is odd.
    template <int M>
    HWY_INLINE void single_parity(const piece* soft, piece* word)
    {
        piece parity = soft[0];
        piece_sizes weakest = magnitude_of(soft[0]), second = hn::Set(piece_u8, 255);
        for (int i = 1; i < pieces_of(M); ++i) {
            parity = hn::Xor(parity, soft[i]);
            second = hn::Min(second, hn::Max(weakest, magnitude_of(soft[i])));
            weakest = hn::Min(weakest, magnitude_of(soft[i]));
        }
        for (int distance = 1; distance < std::min(1 << M, 16); distance *= 2) {
            const piece_sizes other = partners(weakest, distance);
            second = hn::Min(hn::Min(second, partners(second, distance)),
                             hn::Max(weakest, other));
            weakest = hn::Min(weakest, other);
        }
        const piece odd = decide(xor_of(parity, 1 << M));
        d_narrow = hn::Min(d_narrow,
                           hn::IfVecThenElse(hn::BitCast(piece_u8, odd),
                                             hn::Sub(second, weakest),
                                             hn::SaturatedAdd(second, weakest)));

        for (int i = 0; i < pieces_of(M); ++i)
            word[i] = decide(soft[i]);
        // The parity is mostly even. With a branch, the next node need not wait for the
        // minima.
        if (HWY_LIKELY(hn::GetLane(odd) == 0))
            return;
        const auto is_weakest = [&](int i) HWY_ATTR {
            return hn::Eq(magnitude_of(soft[i]), weakest);
        };
        int i = 0;
        while (i + 1 < pieces_of(M) && hn::AllFalse(piece_u8, is_weakest(i)))
            ++i;
        const piece places = hn::And(hn::Iota(piece_i8, 0),
                                     hn::Set(piece_i8, ((1 << M) - 1) & 15)),
                    first = hn::Set(piece_i8, hn::FindFirstTrue(piece_u8, is_weakest(i)));
        word[i] = hn::Xor(word[i], hn::VecFromMask(piece_i8, hn::Eq(places, first)));
    }

    //! Finds the likeliest word by the Hadamard transform, as in first_order-inl.h.
    template <int M>
    HWY_INLINE void first_order(const piece* soft, piece* word)
    {
        constexpr int count = 1 << std::max(M - 3, 0);
        piece_shorts x[count];
        for (int i = 0; i < count; ++i) {
            const piece zero = hn::Zero(piece_i8),
                        high_bytes =
                            i % 2 == 0 ? hn::InterleaveLower(piece_i8, zero, soft[i / 2])
                                       : hn::InterleaveUpper(piece_i8, zero, soft[i / 2]);
            x[i] = hn::ShiftRight<M>(hn::BitCast(piece_i16, high_bytes));
            for (int stage = 0; stage < std::min(M, 3); ++stage) {
                const auto upper =
                    hn::TestBit(hn::Iota(piece_i16, 0), hn::Set(piece_i16, 1 << stage));
                const piece_shorts other = partners(x[i], 2 << stage);
                x[i] = hn::IfThenElse(upper, hn::Sub(other, x[i]), hn::Add(other, x[i]));
            }
        }
        for (int span = 1; span < count; span *= 2)
            for (int i = span; i < count; i = (i + 1) | span)
                butterfly<false>(x[i - span], x[i]);

        // The codeword is an affine function of the bits of the place.
        const int found = find_peak<M>(x);
        alignas(16) static constexpr int8_t parities[] = {
            0, -1, -1, 0, -1, 0, 0, -1, -1, 0, 0, -1, 0, -1, -1, 0
        };
        const piece low = hn::TableLookupBytes(
            hn::Load(piece_i8, parities),
            hn::And(hn::Iota(piece_i8, 0), hn::Set(piece_i8, found >> 1 & 15)));
        for (int i = 0; i < pieces_of(M); ++i)
            word[i] =
                hn::Xor(low, hn::Set(piece_i8, parities[found >> 5 & i] ^ -(found & 1)));
    }

private:
    //! Works like the find_peak() of the lanes, which rounds in blocks of 16. It returns
    //! twice the peak's index, plus 1 if the peak is negative.
    template <int M>
    HWY_INLINE int find_peak(const piece_shorts* x)
    {
        constexpr int index_bits = 15, period = 2 << M;
        const auto indexed = [&](int i) HWY_ATTR {
            return hn::OrAnd(
                hn::And(hn::Iota(piece_i16, i % 2 * 8), hn::Set(piece_i16, (1 << M) - 1)),
                x[i],
                hn::Set(piece_i16, ~index_bits));
        };
        int best = -1, second = -1, answer = 0;
        for (int block = 0; block < pieces_of(M); ++block) {
            const piece_shorts a = indexed(2 * block),
                               b = M < piece_m ? a : indexed(2 * block + 1);
            const piece_shorts highs = most_of(hn::Max(a, b), period),
                               lows = least_of(hn::Min(a, b), period);
            const piece_shorts both[] = { a, b };
            const int high = hn::GetLane(highs), low = hn::GetLane(lows),
                      height = high & ~index_bits,
                      depth = std::min(-(low & ~index_bits), INT16_MAX);
            const int peak = std::max(height, depth), negative = depth > height;
            const int found =
                2 * (16 * block | ((negative != 0 ? low : high) & index_bits)) + negative;
            answer = peak > best ? found : answer;
            const piece_shorts offset = runner_up_offset(lows, highs);
            const int next = hn::GetLane(
                hn::Add(most_of(below_peak<2>(both, offset), period), offset));
            second = std::max({ second, std::min(best, peak), next });
            best = std::max(best, peak);
        }
        d_wide = std::min(d_wide, std::max(best - second, 0) >> (9 - M));
        return answer;
    }

    piece_sizes d_narrow; //!< It holds the least margins that fit in a byte.
    int d_wide = no_margin;
};
