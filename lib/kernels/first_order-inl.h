// SPDX-License-Identifier: GPL-3.0-or-later

// These functions find the likeliest word of RM(1, m) in every lane, by the Hadamard
// transform.
//
// It works in 16 bits, on the even lanes and then on the odd ones: in 8 bits the sums
// would saturate and tie.

//! Writes the top stages of the transform of each block of 2^m values to `out`.
template <bool Saturate, int Stages, int M, class Source>
HWY_INLINE void transform_top(Source source, std::size_t n, int16_t* out)
{
    constexpr std::size_t stride = std::size_t{ 1 } << (M - Stages);
    for (std::size_t block = 0; block < n; block += std::size_t{ 1 } << M)
        for (std::size_t i = block; i < block + stride; ++i) {
            shorts x[1 << Stages];
            REEDMULLER_UNROLL
            for (int j = 0; j < 1 << Stages; ++j)
                x[j] = source(i + j * stride);
            butterflies<Stages, Saturate>(x);
            REEDMULLER_UNROLL
            for (int j = 0; j < 1 << Stages; ++j)
                hn::Store(x[j], i16, out + (i + j * stride) * (row_lanes / 2));
        }
}

struct transform_peak {
    shorts word; //!< This is twice the peak's index, plus 1 if it is negative.
    shorts lead; //!< The peak beats the next largest magnitude by this much.
};

//! Returns the offset that makes the largest magnitude of values from `low` to `high`
//! wrap round to the lowest number, if it is subtracted.
template <class Vector>
HWY_INLINE Vector runner_up_offset(Vector low, Vector high)
{
    const hn::DFromV<Vector> tag;
    const auto largest = hn::Max(magnitude_of(low), magnitude_of(high));
    return hn::Xor(hn::BitCast(tag, largest), hn::Set(tag, INT16_MIN));
}

//! Returns the second largest magnitude of some values, less their runner_up_offset().
template <int Count, class Vector>
HWY_INLINE Vector below_peak(const Vector* x, Vector offset)
{
    Vector second = hn::Sub(hn::Abs(x[0]), offset);
    REEDMULLER_UNROLL
    for (int i = 1; i < Count; ++i)
        second = hn::Max(second, hn::Sub(hn::Abs(x[i]), offset));
    return second;
}

//! Finishes the transform of n values in blocks of 2^M, and finds its peak.
template <bool Saturate, int M, class Source>
HWY_INLINE transform_peak find_peak(Source source, std::size_t n, int16_t* scratch)
{
    if constexpr (M > 4) {
        constexpr int stages = std::min(M - 4, 4);
        transform_top<Saturate, stages, M>(source, n, scratch);
        const auto stored = [scratch](std::size_t i) HWY_ATTR {
            return hn::Load(i16, scratch + i * (row_lanes / 2));
        };
        return find_peak<Saturate, M - stages>(stored, n, scratch);
    } else {
        // Within a block, the index rides in the four lowest bits of each value.
        const shorts index_bits = hn::Set(i16, 15);
        shorts best = hn::Set(i16, -1), second = best, answer = hn::Zero(i16);
        for (std::size_t block = 0; block < n; block += 1 << M) {
            shorts x[1 << M];
            REEDMULLER_UNROLL
            for (int i = 0; i < 1 << M; ++i)
                x[i] = source(block + i);
            butterflies<M, Saturate>(x);
            REEDMULLER_UNROLL
            for (int i = 0; i < 1 << M; ++i)
                x[i] = hn::OrAnd(hn::Set(i16, i), x[i], hn::Not(index_bits));
            shorts high = x[0], low = x[0];
            REEDMULLER_UNROLL
            for (int i = 1; i < 1 << M; ++i) {
                high = hn::Max(high, x[i]);
                low = hn::Min(low, x[i]);
            }
            const shorts height = hn::AndNot(index_bits, high);
            const shorts depth =
                hn::SaturatedSub(hn::Zero(i16), hn::AndNot(index_bits, low));
            const auto negative = hn::Gt(depth, height);
            const shorts index =
                hn::Or(hn::And(hn::IfThenElse(negative, low, high), index_bits),
                       hn::Set(i16, block));
            const shorts found =
                hn::Sub(hn::Add(index, index), hn::VecFromMask(i16, negative));
            const shorts peak = hn::Max(height, depth);
            answer = hn::IfThenElse(hn::Gt(peak, best), found, answer);
            const shorts offset = runner_up_offset(low, high);
            second = hn::Max(hn::Max(second, hn::Min(best, peak)),
                             hn::Add(below_peak<1 << M>(x, offset), offset));
            best = hn::Max(best, peak);
        }
        return { answer, hn::Max(hn::Sub(best, second), hn::Zero(i16)) };
    }
}

template <int M, bool Odd>
HWY_INLINE transform_peak peak_of_half(const int8_t* soft, int16_t* scratch)
{
    // The values are scaled up as far as the sum of 2^M values allows, to make room for
    // the index.
    const auto widened = [soft](std::size_t i) HWY_ATTR {
        return hn::ShiftRight<std::min(M, 8)>(widen<Odd>(load_row(soft, i)));
    };
    // Only the sums of more than 256 values can overflow, and plain ones are faster.
    return find_peak<(M > 8), M>(widened, std::size_t{ 1 } << M, scratch);
}

template <int M>
void decode_first_order(const int8_t* soft,
                        int8_t* word,
                        int16_t* scratch,
                        least_margins& margins)
{
    const auto [even, even_lead] = peak_of_half<M, false>(soft, scratch);
    const auto [odd, odd_lead] = peak_of_half<M, true>(soft, scratch);
    // A value that disagrees takes twice its size from a correlation.
    constexpr int to_steps = 9 - std::min(M, 8);
    margins.note(hn::ShiftRight<to_steps>(even_lead), hn::ShiftRight<to_steps>(odd_lead));
    const row bytes[2] = { narrow(even, odd),
                           narrow(hn::ShiftRight<8>(even), hn::ShiftRight<8>(odd)) };
    const auto coefficient = [&](int bit) HWY_ATTR {
        return hn::VecFromMask(
            i8, hn::TestBit(bytes[bit / 8], hn::Set(i8, int8_t(1 << bit % 8))));
    };

    // The codeword is an affine function of the position's bits.
    constexpr int in_registers = std::min(M, 4);
    row x[1 << in_registers] = { coefficient(0) };
    REEDMULLER_UNROLL
    for (int bit = 0; bit < in_registers; ++bit) {
        const row term = coefficient(bit + 1);
        REEDMULLER_UNROLL
        for (int i = 0; i < 1 << bit; ++i)
            x[(1 << bit) + i] = hn::Xor(x[i], term);
    }
    REEDMULLER_UNROLL
    for (int i = 0; i < 1 << in_registers; ++i)
        store_row(x[i], word, i);
    for (int bit = in_registers; bit < M; ++bit) {
        const row term = coefficient(bit + 1);
        for (int i = 0; i < 1 << bit; ++i)
            store_row(hn::Xor(load_row(word, i), term), word, (1 << bit) + i);
    }
}
