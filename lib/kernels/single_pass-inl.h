// SPDX-License-Identifier: GPL-3.0-or-later

// These kernels make one pass of one frame, with the vectors along the frame. They
// decide exactly as a lane does, but take a fraction of the time of a whole round.

//! Calls body(tag, i) for vectors that cover n values, which is a power of two from 16
//! up.
template <std::size_t Lanes = row_lanes, class Body>
HWY_INLINE void along(std::size_t n, Body body)
{
    if constexpr (Lanes > slot_lanes)
        if (n < Lanes)
            return along<Lanes / 2>(n, body);
    for (std::size_t i = 0; i < n; i += Lanes)
        body(hn::CappedTag<int8_t, Lanes>(), i);
}

//! Runs the recursion of tree-inl.h for a single frame. The values of a long node are in
//! memory, and those of a node of up to 16 stay in one register.
class single_pass
{
public:
    HWY_INLINE explicit single_pass(const lane_workspace& work)
        : d_tree(work.tree), d_correction(work.correction)
    {
    }

    HWY_INLINE int margin() const { return d_leaves.margin(); }

    //! Decodes the 2^M values of `soft` into `word`. As many after `soft` are working
    //! space.
    template <int M>
    void decode(std::size_t at, int8_t* soft, int8_t* word)
    {
        const auto* in = reinterpret_cast<const piece*>(soft);
        auto* out = reinterpret_cast<piece*>(word);
        if constexpr (M <= piece_m) {
            *out = decode_piece<piece_m>(at, *in);
        } else if (!decode_leaf<M>(at, in, out)) {
            constexpr std::size_t half = std::size_t{ 1 } << (M - 1);
            int8_t *child = soft + 2 * half, *u = word, *v = word + half;
            along(half, [&](auto tag, std::size_t i) HWY_ATTR {
                hn::Store(
                    min_sum(hn::Load(tag, soft + i), hn::Load(tag, soft + half + i)),
                    tag,
                    child + i);
            });
            decode<M - 1>(2 * at, child, u);
            along(half, [=](auto tag, std::size_t i) HWY_ATTR {
                const auto aligned = flip(hn::Load(tag, soft + i), hn::Load(tag, u + i));
                hn::Store(hn::SaturatedAdd(aligned, hn::Load(tag, soft + half + i)),
                          tag,
                          child + i);
            });
            decode<M - 1>(2 * at + 1, child, v);
            along(half, [=](auto tag, std::size_t i) HWY_ATTR {
                hn::Store(
                    hn::Xor(hn::Load(tag, u + i), hn::Load(tag, v + i)), tag, u + i);
            });
        }
    }

private:
    template <class Vector>
    HWY_INLINE Vector min_sum(Vector a, Vector b) const
    {
        return d_correction > 0 ? corrected_min_sum(a, b, d_correction)
                                : plain_min_sum(a, b);
    }

    //! \return false if the node is no leaf.
    template <int M>
    HWY_INLINE bool decode_leaf(std::size_t at, const piece* soft, piece* word)
    {
        const node kind = d_tree[at];
        if (kind == node::split)
            return false;
        if (kind == node::frozen)
            std::fill_n(word, pieces_of(M), hn::Zero(piece_i8));
        else if (kind == node::free)
            d_leaves.hard_decision<M>(soft, word);
        else if constexpr (M >= 1 && 1 << M <= longest_single_leaf) {
            if (kind == node::repetition)
                d_leaves.repetition<M>(soft, word);
            else if (kind == node::single_parity)
                d_leaves.single_parity<M>(soft, word);
            else if constexpr (M >= 3)
                d_leaves.first_order<M>(soft, word);
        }
        return true;
    }

    template <int M>
    HWY_INLINE piece decode_piece(std::size_t at, piece soft)
    {
        piece word = soft;
        if (decode_leaf<M>(at, &soft, &word))
            return word;
        if constexpr (M > 0) {
            // Both halves compute the same values, so each child is again repeated over
            // the piece.
            constexpr int half = 1 << (M - 1);
            const piece right = hn::VecFromMask(
                piece_i8, hn::TestBit(hn::Iota(piece_i8, 0), hn::Set(piece_i8, half)));
            const piece u = hn::AndNot(
                right, decode_piece<M - 1>(2 * at, min_sum(soft, partners(soft, half))));
            const piece aligned = flip(soft, u);
            word = hn::Xor(
                u,
                decode_piece<M - 1>(2 * at + 1,
                                    hn::SaturatedAdd(aligned, partners(aligned, half))));
        }
        return word;
    }

    single_leaves d_leaves;
    const node* d_tree;
    uint8_t d_correction;
};

//! Returns the bytes at some places of `from`, which has `size` bytes. It looks up each
//! 16 of them in turn.
HWY_INLINE row select_bytes(const int8_t* from,
                            std::size_t size,
                            const byte_places& places,
                            std::size_t first)
{
    const row within = hn::LoadU(i8, places.within + first),
              pieces = hn::LoadU(i8, places.pieces + first);
    row found = hn::TableLookupBytes(hn::LoadDup128(i8, from), within),
        current = hn::Zero(i8);
    for (std::size_t i = slot_lanes; i < size; i += slot_lanes) {
        current = hn::Add(current, hn::Set(i8, 1));
        found = hn::IfThenElse(hn::Eq(pieces, current),
                               hn::TableLookupBytes(hn::LoadDup128(i8, from + i), within),
                               found);
    }
    return found;
}

inline int16_t
run_single(const lane_workspace& work, const single_tables& tables, const int8_t* samples)
{
    const std::size_t n = std::size_t{ 1 } << work.m;
    // The work of the lookups grows with the square of n, so a long frame is gathered
    // byte by byte.
    if (n <= 8 * row_lanes)
        for (std::size_t i = 0; i < n; i += row_lanes)
            hn::Store(
                select_bytes(samples, n, tables.row_of_input, i), i8, work.soft + i);
    else
        gather_bytes(samples, tables.rows, n, work.soft);
    single_pass pass(work);
    with_constant<piece_m>(
        work.m, [&](auto m) HWY_ATTR { pass.decode<m()>(root, work.soft, work.word); });
    return static_cast<int16_t>(pass.margin());
}

inline void take_single(const lane_workspace& work,
                        const single_tables& tables,
                        std::size_t rows,
                        uint8_t* packed)
{
    const std::size_t n = std::size_t{ 1 } << work.m;
    std::fill_n(packed, 8, 0); // A short word is read as 64 bits.
    auto* by_input = reinterpret_cast<uint8_t*>(work.scratch);
    for (std::size_t i = 0; i < n; i += row_lanes)
        hn::StoreMaskBits(
            i8, hn::Lt(hn::Load(i8, work.word + i), hn::Zero(i8)), by_input + i / 8);
    for (std::size_t i = 0; i < rows; i += row_lanes) {
        const row bytes = select_bytes(work.scratch, n / 8, tables.input_of_row, i);
        hn::StoreMaskBits(
            i8,
            hn::Ne(hn::And(bytes, hn::LoadU(i8, tables.input_bits + i)), hn::Zero(i8)),
            packed + i / 8);
    }
}

//! Returns the XOR of all the bytes of a row.
HWY_INLINE int8_t xor_of_row(row x)
{
    alignas(64) int8_t bytes[row_lanes];
    hn::Store(x, i8, bytes);
    piece sum = hn::Load(piece_i8, bytes);
    for (std::size_t i = slot_lanes; i < row_lanes; i += slot_lanes)
        sum = hn::Xor(sum, hn::Load(piece_i8, bytes + i));
    return hn::GetLane(xor_of(sum, 16));
}

inline void
score_single(const lane_workspace& work, const single_tables& tables, lane_scores& scores)
{
    const std::size_t n = std::size_t{ 1 } << work.m;
    const hn::Repartition<uint64_t, decltype(i8)> u64;
    auto costs = hn::Zero(u64);
    row hashes = hn::Zero(i8), marks = hashes, low = hashes, high = hashes;
    for (std::size_t i = 0; i < n; i += row_lanes) {
        const row bits = hn::IfThenElseZero(hn::FirstN(i8, std::min(n - i, row_lanes)),
                                            hn::LoadU(i8, work.word + i));
        const row soft = hn::IfThenElseZero(hn::FirstN(i8, std::min(n - i, row_lanes)),
                                            hn::LoadU(i8, work.soft + i));
        costs = hn::Add(costs, hn::SumsOf8(hn::BitCast(u8, cost_of(soft, bits))));
        const auto keys = [&](std::size_t plane) HWY_ATTR {
            return hn::And(bits, hn::LoadU(i8, tables.keys[plane] + i));
        };
        hashes = hn::Xor(hashes, keys(0));
        marks = hn::Or(marks, keys(0));
        low = hn::Xor(low, keys(1));
        high = hn::Xor(high, keys(2));
    }
    const bool invalid = (xor_of_row(low) | xor_of_row(high)) != 0 ||
                         !hn::AllFalse(i8, hn::Lt(marks, hn::Zero(i8)));
    scores.costs[0] = static_cast<uint32_t>(hn::GetLane(hn::SumOfLanes(u64, costs)));
    scores.hashes[0] = static_cast<int8_t>((xor_of_row(hashes) & ~invalid_mark) |
                                           (invalid ? invalid_mark : 0));
}
