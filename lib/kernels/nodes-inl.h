// SPDX-License-Identifier: GPL-3.0-or-later

// These are the operations of decode_node(), in 8-bit integers that saturate.

class fixed_point_nodes
{
public:
    HWY_INLINE explicit fixed_point_nodes(const lane_workspace& work)
        : d_scratch(reinterpret_cast<int16_t*>(work.scratch)),
          d_correction(work.correction),
          d_node_permutations(work.node_permutations)
    {
    }

    static constexpr std::size_t lanes() { return row_lanes; }

    static constexpr bool skips_frozen = true;
    static constexpr bool nests = true;

    const least_margins& margins() const { return d_margins; }

    template <class Input>
    HWY_INLINE void min_sum(Input left, Input right, std::size_t n, int8_t* out) const
    {
        if (const uint8_t correction = d_correction; correction > 0)
            for_rows(n, [=](std::size_t i) HWY_ATTR {
                store_row(
                    corrected_min_sum(load_row(left, i), load_row(right, i), correction),
                    out,
                    i);
            });
        else
            for_rows(n, [=](std::size_t i) HWY_ATTR {
                store_row(plain_min_sum(load_row(left, i), load_row(right, i)), out, i);
            });
    }

    template <class Input>
    static HWY_INLINE void
    signed_sum(Input left, Input right, const int8_t* u, std::size_t n, int8_t* out)
    {
        for_rows(n, [=](std::size_t i) HWY_ATTR {
            const row aligned = flip(load_row(left, i), load_row(u, i));
            store_row(hn::SaturatedAdd(aligned, load_row(right, i)), out, i);
        });
    }

    template <class Input>
    static HWY_INLINE void sum(Input left, Input right, std::size_t n, int8_t* out)
    {
        for_rows(n, [=](std::size_t i) HWY_ATTR {
            store_row(hn::SaturatedAdd(load_row(left, i), load_row(right, i)), out, i);
        });
    }

    static HWY_INLINE void copy(const int8_t* v, std::size_t n, int8_t* u)
    {
        for_rows(n, [=](std::size_t i) HWY_ATTR { store_row(load_row(v, i), u, i); });
    }

    static HWY_INLINE void xor_into(int8_t* u, const int8_t* v, std::size_t n)
    {
        for_rows(n, [=](std::size_t i) HWY_ATTR {
            store_row(hn::Xor(load_row(u, i), load_row(v, i)), u, i);
        });
    }

    static HWY_INLINE void frozen(const int8_t* /* soft */, std::size_t n, int8_t* word)
    {
        for_rows(n, [=](std::size_t i) HWY_ATTR { store_row(hn::Zero(i8), word, i); });
    }

    HWY_INLINE void hard_decision(const int8_t* soft, std::size_t n, int8_t* word)
    {
        magnitude_row weakest = hn::Set(u8, 255);
        for (std::size_t i = 0; i < n; ++i) {
            weakest = hn::Min(weakest, magnitude_of(load_row(soft, i)));
            store_row(decide(load_row(soft, i)), word, i);
        }
        const auto saturated = hn::Eq(hn::Max(weakest, hn::Set(u8, INT8_MAX)), weakest);
        d_margins.note(hn::Or(weakest, hn::VecFromMask(u8, saturated)));
    }

    HWY_INLINE void repetition(const int8_t* soft, std::size_t n, int8_t* word)
    {
        shorts even = hn::Zero(i16), odd = hn::Zero(i16);
        for (std::size_t i = 0; i < n; ++i) {
            even = hn::SaturatedAdd(even,
                                    hn::ShiftRight<8>(widen<false>(load_row(soft, i))));
            odd =
                hn::SaturatedAdd(odd, hn::ShiftRight<8>(widen<true>(load_row(soft, i))));
        }
        const auto size = [](shorts sum) HWY_ATTR {
            return hn::Max(sum, hn::SaturatedSub(hn::Zero(i16), sum));
        };
        d_margins.note(size(even), size(odd));
        const row bit = narrow(hn::BroadcastSignBit(even), hn::BroadcastSignBit(odd));
        for (std::size_t i = 0; i < n; ++i)
            store_row(bit, word, i);
    }

    //! Decides each bit, and flips the first of the weakest if their parity is odd.
    HWY_INLINE void single_parity(const int8_t* soft, std::size_t n, int8_t* word)
    {
        const auto magnitude = [&](std::size_t i)
                                   HWY_ATTR { return magnitude_of(load_row(soft, i)); };
        row parity = hn::Zero(i8);
        magnitude_row weakest = hn::Set(u8, 255), second = weakest;
        for (std::size_t i = 0; i < n; ++i) {
            parity = hn::Xor(parity, load_row(soft, i));
            second = hn::Min(second, hn::Max(weakest, magnitude(i)));
            weakest = hn::Min(weakest, magnitude(i));
        }
        row pending = decide(parity);
        // The next best word flips both of the weakest two.
        d_margins.note(hn::IfVecThenElse(hn::BitCast(u8, pending),
                                         hn::Sub(second, weakest),
                                         hn::SaturatedAdd(second, weakest)));
        for (std::size_t i = 0; i < n; ++i) {
            const row is_weakest =
                hn::BitCast(i8, hn::VecFromMask(u8, hn::Eq(magnitude(i), weakest)));
            store_row(hn::Xor(decide(load_row(soft, i)), hn::And(is_weakest, pending)),
                      word,
                      i);
            pending = hn::AndNot(is_weakest, pending);
        }
    }

    template <int M>
    HWY_INLINE void first_order(const int8_t* soft, int8_t* word)
    {
        if constexpr (M >= 2)
            decode_first_order<M>(soft, word, d_scratch, d_margins);
    }

    template <int M>
    HWY_INLINE auto tries(const int8_t* soft, int8_t* word)
    {
        // The leaves of the node use the rows of the scratch before these.
        int8_t* spare = reinterpret_cast<int8_t*>(d_scratch) + (row_lanes << M);
        return node_tries<1 << M>(
            soft, d_node_permutations + (ensemble_tries << M), word, spare, d_margins);
    }

private:
    least_margins d_margins;
    int16_t* d_scratch;
    uint8_t d_correction;
    const uint16_t* d_node_permutations;
};
