// SPDX-License-Identifier: GPL-3.0-or-later

#include "sim/list_decoder.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::reedmuller::apps {
namespace {

float min_sum(float a, float b) { return std::max(std::min(a, b), -std::max(a, b)); }

float box_plus(float a, float b)
{
    // Doubles, because the corrections cancel nearly all of a small min-sum.
    const double sum = std::abs(double{ a } + b), difference = std::abs(double{ a } - b);
    return (sum - difference) / 2 + std::log1p(std::exp(-sum)) -
           std::log1p(std::exp(-difference));
}

} // namespace

list_decoder::list_decoder(code code, int list_size, bool exact)
    : d_code(std::move(code)),
      d_list(list_size),
      d_exact(exact),
      d_llr(2 * d_code.n() * d_list),
      d_word(d_code.n() * d_list),
      d_costs(d_list),
      d_forks(2 * d_list),
      d_origins(2 * d_code.m() + 3, origins(d_list))
{
}

void list_decoder::decode(const float* soft, float llr_per_unit, uint8_t* message)
{
    const std::size_t n = d_code.n();
    for (std::size_t i = 0; i < n; ++i)
        std::fill_n(&d_llr[i * d_list], d_list, -llr_per_unit * soft[i]);
    std::fill(d_costs.begin(), d_costs.end(), INFINITY);
    d_costs[0] = 0;
    descend(d_code.r(), d_code.m(), d_llr.data(), d_word.data(), d_origins.back());

    uint8_t* best =
        &d_word[std::min_element(d_costs.begin(), d_costs.end()) - d_costs.begin()];
    for (std::size_t span = 1; span < n && !d_code.systematic(); span *= 2)
        for (std::size_t i = span; i < n; i = (i + 1) | span)
            best[(i - span) * d_list] ^= best[i * d_list];
    for (std::size_t i = 0; i < n; ++i)
        if (__builtin_popcount(i) >= d_code.m() - d_code.r())
            *message++ = best[i * d_list];
}

void list_decoder::descend(int r, int m, float* llr, uint8_t* word, origins& from)
{
    if (m == 0)
        return r < 0 ? frozen_bit(llr, word, from) : free_bit(llr, word, from);

    const std::size_t list = d_list, half = list << (m - 1);
    float *left = llr, *right = left + half, *child = right + half;
    uint8_t *u = word, *v = word + half;
    origins &after_u = d_origins[2 * m], &after_v = d_origins[2 * m + 1];

    if (d_exact)
        std::transform(left, right, right, child, box_plus);
    else
        std::transform(
            left, right, right, child, [](float a, float b) { return min_sum(a, b); });
    descend(r - 1, m - 1, child, u, after_u);

    for (std::size_t i = 0; i < half; i += list)
        for (std::size_t path = 0; path < list; ++path)
            child[i + path] = (1 - 2 * u[i + path]) * left[i + after_u[path]] +
                              right[i + after_u[path]];
    descend(r, m - 1, child, v, after_v);

    std::array<uint8_t, max_list_size> row;
    for (std::size_t i = 0; i < half; i += list) {
        for (std::size_t path = 0; path < list; ++path)
            row[path] = u[i + after_v[path]] ^ v[i + path];
        std::copy_n(row.begin(), list, u + i);
    }
    for (std::size_t path = 0; path < list; ++path)
        from[path] = after_u[after_v[path]];
}

//! The cost of deciding 0.
float list_decoder::penalty(float llr) const
{
    return (std::abs(llr) - llr) / 2 +
           (d_exact ? std::log1p(std::exp(-std::abs(llr))) : 0);
}

void list_decoder::frozen_bit(const float* llr, uint8_t* word, origins& from)
{
    for (std::size_t path = 0; path < d_list; ++path)
        d_costs[path] += penalty(llr[path]);
    std::fill_n(word, d_list, 0);
    std::iota(from.begin(), from.end(), 0);
}

void list_decoder::free_bit(const float* llr, uint8_t* word, origins& from)
{
    // An even fork follows its LLR, so it wins if rounding makes the two costs equal.
    for (std::size_t path = 0; path < d_list; ++path) {
        const float size = std::abs(llr[path]);
        d_forks[2 * path] = { d_costs[path] + penalty(size), 2 * path };
        d_forks[2 * path + 1] = { d_costs[path] + penalty(-size), 2 * path + 1 };
    }
    // Deep in the tree, usually no path is worth forking.
    float worst_kept = 0, best_dropped = INFINITY;
    for (std::size_t path = 0; path < d_list; ++path) {
        worst_kept = std::max(worst_kept, d_forks[2 * path].first);
        best_dropped = std::min(best_dropped, d_forks[2 * path + 1].first);
    }
    const std::size_t stride = worst_kept <= best_dropped ? 2 : 1;
    if (stride == 1)
        std::nth_element(d_forks.begin(), d_forks.begin() + d_list, d_forks.end());

    for (std::size_t path = 0; path < d_list; ++path) {
        const auto [cost, fork] = d_forks[path * stride];
        d_costs[path] = cost;
        from[path] = fork / 2;
        word[path] = (llr[fork / 2] <= 0) != (fork % 2 == 1);
    }
}

} // namespace gr::reedmuller::apps
