// SPDX-License-Identifier: GPL-3.0-or-later

// The operations of decode_node() in saturating int8.

class fixed_point_nodes
{
public:
    explicit fixed_point_nodes(int8_t* scratch)
        : d_scratch(reinterpret_cast<int16_t*>(scratch))
    {
    }

    static constexpr std::size_t lanes() { return row_lanes; }

    template <class Input>
    static HWY_INLINE void min_sum(Input left, Input right, std::size_t n, int8_t* out)
    {
        for_rows(n, [=](std::size_t i) HWY_ATTR {
            const row a = load_row(left, i), b = load_row(right, i);
            const row negated_max = hn::SaturatedSub(hn::Zero(i8), hn::Max(a, b));
            store_row(hn::Max(hn::Min(a, b), negated_max), out, i);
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

    static HWY_INLINE void hard_decision(const int8_t* soft, std::size_t n, int8_t* word)
    {
        for (std::size_t i = 0; i < n; ++i)
            store_row(decide(load_row(soft, i)), word, i);
    }

    static HWY_INLINE void repetition(const int8_t* soft, std::size_t n, int8_t* word)
    {
        shorts even = hn::Zero(i16), odd = hn::Zero(i16);
        for (std::size_t i = 0; i < n; ++i) {
            even = hn::SaturatedAdd(even,
                                    hn::ShiftRight<8>(widen<false>(load_row(soft, i))));
            odd =
                hn::SaturatedAdd(odd, hn::ShiftRight<8>(widen<true>(load_row(soft, i))));
        }
        const row bit = narrow(hn::BroadcastSignBit(even), hn::BroadcastSignBit(odd));
        for (std::size_t i = 0; i < n; ++i)
            store_row(bit, word, i);
    }

    //! Hard decisions, with the first of the weakest flipped if their parity is odd.
    static HWY_INLINE void single_parity(const int8_t* soft, std::size_t n, int8_t* word)
    {
        // Unsigned, Abs(-128) is 128 and 255 is no magnitude at all.
        const auto magnitude = [&](std::size_t i) HWY_ATTR {
            return hn::BitCast(u8, hn::Abs(load_row(soft, i)));
        };
        row parity = hn::Zero(i8);
        auto weakest = hn::Set(u8, 255);
        for (std::size_t i = 0; i < n; ++i) {
            parity = hn::Xor(parity, load_row(soft, i));
            weakest = hn::Min(weakest, magnitude(i));
        }
        row pending = decide(parity);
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
    HWY_INLINE void first_order(const int8_t* soft, int8_t* word) const
    {
        if constexpr (M >= 2)
            decode_first_order<M>(soft, word, d_scratch);
    }

private:
    int16_t* d_scratch;
};
