// SPDX-License-Identifier: GPL-3.0-or-later

/*!
 * \brief Leads an ensemble node of N values through its tries, and keeps the cheapest
 * word of each lane. Of equal costs, the first wins.
 *
 * The margin of the node is that of the winning try. It is at most the lead over any
 * costlier try, because the search never sees the words that lose here.
 */
template <std::size_t N>
class node_tries
{
public:
    static_assert(N <= cost_sum::most_rows);

    //! \param margins of the pass so far. Each try starts them afresh, and the last
    //! restores them.
    HWY_INLINE node_tries(const int8_t* soft,
                          const uint16_t* permutations,
                          int8_t* word,
                          int8_t* spare,
                          least_margins& margins)
        : d_input{ soft, permutations },
          d_word(word),
          d_spare(spare),
          d_margins(margins),
          d_before(margins)
    {
        d_margins = least_margins();
    }

    HWY_INLINE bool remain() const { return d_done < ensemble_tries; }

    // These are the input and the output of the next try. The first permutation is the
    // identity, so its word needs no moving.
    HWY_INLINE selected_rows left() const { return d_input; }
    HWY_INLINE selected_rows right() const
    {
        return { d_input.rows, d_input.positions + N / 2 };
    }
    HWY_INLINE int8_t* word() const { return d_done == 0 ? d_word : d_spare; }

    //! Ends a try.
    HWY_INLINE void keep_cheapest()
    {
        const selected_rows input = d_input; // Stores to the rows cannot alias copies.
        int8_t *const best = d_word, *const tried = word();
        cost_sum cost;
        for (std::size_t x = 0; x < N; x += 2)
            cost.add(cost_of(load_row(input, x), load_row(tried, x)),
                     cost_of(load_row(input, x + 1), load_row(tried, x + 1)));
        const row wins =
            narrow(d_even.offer(cost.of_lanes<false>(), d_margins.of_lanes<false>()),
                   d_odd.offer(cost.of_lanes<true>(), d_margins.of_lanes<true>()));
        if (tried != best)
            for_rows(N, [=](std::size_t x) HWY_ATTR {
                const std::size_t at = input.positions[x];
                store_row(hn::IfVecThenElse(wins, load_row(tried, x), load_row(best, at)),
                          best,
                          at);
            });

        d_input.positions += N;
        d_margins = least_margins();
        if (++d_done == ensemble_tries) {
            d_margins = d_before;
            d_margins.note(d_even.margin(), d_odd.margin());
        }
    }

private:
    using costs = hn::Vec<decltype(u16)>;

    //! The two lowest costs of half of the lanes, and the margin that came with the
    //! lowest.
    class ranking
    {
    public:
        HWY_INLINE ranking()
            : d_best(hn::Set(u16, UINT16_MAX)), d_second(d_best), d_margin(hn::Zero(i16))
        {
        }

        //! Returns all ones in the lanes where this cost is the new best.
        HWY_INLINE shorts offer(costs cost, shorts margin)
        {
            const shorts wins =
                hn::BitCast(i16, hn::VecFromMask(u16, hn::Lt(cost, d_best)));
            const costs ties = hn::VecFromMask(u16, hn::Eq(cost, d_best));
            d_second = hn::Min(d_second, hn::Or(hn::Max(cost, d_best), ties));
            d_best = hn::Min(d_best, cost);
            d_margin = hn::IfVecThenElse(wins, margin, d_margin);
            return wins;
        }

        HWY_INLINE shorts margin() const
        {
            return hn::BitCast(
                i16, hn::Min(hn::BitCast(u16, d_margin), hn::Sub(d_second, d_best)));
        }

    private:
        costs d_best;
        costs d_second;
        shorts d_margin;
    };

    selected_rows d_input;
    int8_t* d_word;
    int8_t* d_spare;
    least_margins& d_margins;
    const least_margins d_before;
    ranking d_even;
    ranking d_odd;
    std::size_t d_done = 0;
};
