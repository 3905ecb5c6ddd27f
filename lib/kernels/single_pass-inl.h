// SPDX-License-Identifier: GPL-3.0-or-later

// One pass of one frame, with the vectors along the frame. It decides exactly as a lane
// of fixed_point_nodes does, ties included, but takes a fraction of the time of a whole
// round.

//! Calls body(tag, i) for vectors that cover n values, a power of two.
template <std::size_t Lanes = row_lanes, class Body>
HWY_INLINE void along(std::size_t n, Body body)
{
    if constexpr (Lanes > 1)
        if (n < Lanes)
            return along<Lanes / 2>(n, body);
    for (std::size_t i = 0; i < n; i += Lanes)
        body(hn::CappedTag<int8_t, Lanes>(), i);
}

//! The operations of decode_node() on a single frame, in saturating int8.
class single_nodes
{
public:
    explicit single_nodes(const lane_workspace& work)
        : d_scratch(reinterpret_cast<int16_t*>(work.scratch)),
          d_correction(work.correction)
    {
    }

    static constexpr std::size_t lanes() { return 1; }
    int margin() const { return d_margin; }

    HWY_INLINE void
    min_sum(const int8_t* left, const int8_t* right, std::size_t n, int8_t* out) const
    {
        along(n, [=, correction = d_correction](auto tag, std::size_t i) HWY_ATTR {
            const auto a = hn::LoadU(tag, left + i), b = hn::LoadU(tag, right + i);
            hn::StoreU(correction > 0 ? corrected_min_sum(a, b, correction)
                                      : plain_min_sum(a, b),
                       tag,
                       out + i);
        });
    }

    static HWY_INLINE void signed_sum(const int8_t* left,
                                      const int8_t* right,
                                      const int8_t* u,
                                      std::size_t n,
                                      int8_t* out)
    {
        along(n, [=](auto tag, std::size_t i) HWY_ATTR {
            const auto aligned = flip(hn::LoadU(tag, left + i), hn::LoadU(tag, u + i));
            hn::StoreU(
                hn::SaturatedAdd(aligned, hn::LoadU(tag, right + i)), tag, out + i);
        });
    }

    static HWY_INLINE void xor_into(int8_t* u, const int8_t* v, std::size_t n)
    {
        along(n, [=](auto tag, std::size_t i) HWY_ATTR {
            hn::StoreU(hn::Xor(hn::LoadU(tag, u + i), hn::LoadU(tag, v + i)), tag, u + i);
        });
    }

    static HWY_INLINE void frozen(const int8_t* /* soft */, std::size_t n, int8_t* word)
    {
        std::fill_n(word, n, 0);
    }

    HWY_INLINE void hard_decision(const int8_t* soft, std::size_t n, int8_t* word)
    {
        uint8_t weakest = UINT8_MAX;
        for (std::size_t i = 0; i < n; ++i)
            weakest = std::min(weakest, size_of(soft[i]));
        write_signs(soft, n, word);
        note(weakest < INT8_MAX ? weakest : no_margin);
    }

    HWY_INLINE void repetition(const int8_t* soft, std::size_t n, int8_t* word)
    {
        const int sum = std::accumulate(soft, soft + n, 0);
        std::fill_n(word, n, -static_cast<int>(sum < 0));
        note(std::abs(sum));
    }

    HWY_INLINE void single_parity(const int8_t* soft, std::size_t n, int8_t* word)
    {
        if (n <= 256)
            flip_weakest<uint16_t>(soft, n, word);
        else
            flip_weakest<uint32_t>(soft, n, word);
    }

    template <int M>
    void first_order(const int8_t* soft, int8_t* word)
    {
        if constexpr (M >= 2 && 1 << M <= longest_single_sum) {
            constexpr int n = 1 << M;
            int16_t* x = d_scratch;
            for (int i = 0; i < n; ++i)
                x[i] = soft[i] * (1 << (8 - M));
            // In this form, every stage of the transform reads and writes the same
            // places.
            for (int stage = 0; stage < M; ++stage) {
                int16_t* out = d_scratch + (x == d_scratch ? longest_single_sum : 0);
                for (int i = 0; i < n / 2; ++i) {
                    out[2 * i] = x[i] + x[n / 2 + i];
                    out[2 * i + 1] = x[i] - x[n / 2 + i];
                }
                x = out;
            }
            const int found = find_peak<n>(x, 9 - M);
            for (int i = 0; i < n; ++i) {
                uint8_t bits = (found >> 1 & i) ^ (found & 1);
                bits ^= bits >> 4;
                bits ^= bits >> 2;
                word[i] = -((bits ^ bits >> 1) & 1);
            }
        }
    }

private:
    static uint8_t size_of(int8_t soft) { return soft < 0 ? -soft : soft; }

    static HWY_INLINE void write_signs(const int8_t* soft, std::size_t n, int8_t* word)
    {
        along(n, [=](auto tag, std::size_t i) HWY_ATTR {
            hn::StoreU(decide(hn::LoadU(tag, soft + i)), tag, word + i);
        });
    }

    template <class Key>
    HWY_INLINE void flip_weakest(const int8_t* soft, std::size_t n, int8_t* word)
    {
        // With its place in the low half, the first of the weakest has the least key.
        constexpr int place_bits = 4 * sizeof(Key);
        Key* keys = reinterpret_cast<Key*>(d_scratch);
        Key weakest = -1, gap = -1, parity = 0;
        for (Key i = 0; i < static_cast<Key>(n); ++i) {
            keys[i] = size_of(soft[i]) << place_bits | i;
            weakest = std::min(weakest, keys[i]);
            parity += soft[i] < 0;
        }
        for (std::size_t i = 0; i < n; ++i)
            gap = std::min<Key>(gap,
                                keys[i] - weakest - 1); // The weakest itself wraps round.
        const int least = weakest >> place_bits,
                  second = (weakest + gap + 1) >> place_bits;
        const int margin = second + (parity % 2 != 0 ? -least : least);
        note(margin < least_margins::saturated ? margin : no_margin);
        write_signs(soft, n, word);
        word[weakest % (1 << place_bits)] ^= -(parity % 2);
    }

    //! As the lanes' find_peak(), which rounds in blocks of 16.
    template <int N>
    HWY_INLINE int find_peak(int16_t* x, int to_steps)
    {
        constexpr int size = std::min(N, 16), index_bits = 15;
        int best = -1, second = -1, answer = 0;
        for (int block = 0; block < N; block += size, x += size) {
            int16_t high = INT16_MIN, low = INT16_MAX;
            for (int16_t i = 0; i < size; ++i) {
                x[i] = (x[i] & ~index_bits) | i;
                high = std::max(high, x[i]);
                low = std::min(low, x[i]);
            }
            const auto largest =
                static_cast<uint16_t>(std::max(std::abs(high), std::abs(low)));
            uint16_t below = 0;
            for (int i = 0; i < size; ++i)
                below = std::max<uint16_t>(below, std::abs(x[i]) - largest);
            const int height = high & ~index_bits,
                      depth = std::min(-(low & ~index_bits), INT16_MAX);
            const int peak = std::max(height, depth), negative = depth > height;
            const int found =
                2 * (block | ((negative != 0 ? low : high) & index_bits)) + negative;
            answer = peak > best ? found : answer;
            second = std::max({ second,
                                std::min(best, peak),
                                int{ static_cast<int16_t>(below + largest) } });
            best = std::max(best, peak);
        }
        note(std::max(best - second, 0) >> to_steps);
        return answer;
    }

    void note(int margin) { d_margin = std::min(d_margin, margin); }

    int16_t* d_scratch;
    uint8_t d_correction;
    int d_margin = no_margin;
};

inline int16_t run_single(const lane_workspace& work)
{
    single_nodes nodes(work);
    with_constant(work.m, [&](auto m) HWY_ATTR {
        decode_node<m()>(nodes, work.tree, root, work.soft, work.word);
    });
    return static_cast<int16_t>(nodes.margin());
}

inline void score_single(const single_word& word, lane_scores& scores)
{
    const hn::Repartition<uint64_t, decltype(i8)> u64;
    auto costs = hn::Zero(u64);
    row hashes = hn::Zero(i8), all_marks = hashes;
    for (std::size_t i = 0; i < word.scored; i += row_lanes) {
        const auto within = hn::FirstN(i8, std::min(word.scored - i, row_lanes));
        const row bits = hn::LoadU(i8, word.bits + i),
                  cost = cost_of(hn::LoadU(i8, word.samples + i), bits);
        costs = hn::Add(costs,
                        hn::SumsOf8(hn::BitCast(u8, hn::IfThenElseZero(within, cost))));
        const row keys = hn::And(bits, hn::LoadU(i8, word.keys + i));
        hashes = hn::Xor(hashes, keys);
        all_marks = hn::Or(all_marks, keys);
    }
    const auto cost = static_cast<uint32_t>(hn::GetLane(hn::SumOfLanes(u64, costs)));
    const int marks =
        hn::AllFalse(i8, hn::Lt(all_marks, hn::Zero(i8))) ? 0 : invalid_mark;
    alignas(64) int8_t strands[row_lanes];
    hn::Store(hashes, i8, strands);
    const int8_t hash =
        std::accumulate(strands, strands + row_lanes, int8_t{ 0 }, std::bit_xor<>());
    uint16_t syndrome = 0;
    for (std::size_t i = 0; i < word.checked; ++i)
        syndrome ^= word.check_keys[i] & word.bits[i];
    scores.costs[0] = cost;
    scores.hashes[0] = static_cast<int8_t>(
        (hash & ~invalid_mark) | ((syndrome != 0 ? invalid_mark : marks) & invalid_mark));
}
