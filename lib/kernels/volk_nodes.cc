// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/volk_nodes.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// Long rows go through a chain of VOLK calls in pieces that stay in the first cache.
constexpr std::size_t piece_floats = 1024;

} // namespace

volk_nodes::volk_nodes(const mother_code& mother, std::size_t max_lanes, float correction)
    : d_correction(correction),
      d_operations_at_leaf(mother.n() + 1),
      d_totals((mother.n() + 1) * max_lanes),
      d_margins(max_lanes),
      d_scratch(std::max((2 * mother.n() + 3) * max_lanes, piece_floats))
{
}

void volk_nodes::start(std::size_t lanes, const float* bounds)
{
    d_lanes = lanes;
    d_bounds = bounds;
    d_first_alive = d_operations = d_leaves = 0;
    d_abandoned = false;
    std::fill_n(d_totals.begin(), lanes, 0.0F);
    std::fill_n(d_margins.begin(), lanes, INFINITY);
}

std::size_t volk_nodes::operations(std::size_t lane, float bound) const
{
    if (cost(lane) <= bound)
        return d_operations;
    std::size_t within = 0, past = d_leaves;
    while (past - within > 1) {
        const std::size_t middle = (within + past) / 2;
        (d_totals[middle * d_lanes + lane] > bound ? past : within) = middle;
    }
    return d_operations_at_leaf[past];
}

// f(a, b) = max(min(a, b), -max(a, b))
void volk_nodes::min_sum(const float* left, const float* right, std::size_t n, float* out)
{
    if (d_abandoned)
        return;
    d_operations += n;
    if (const float correction = d_correction; correction > 0) {
        std::transform(left, left + n * d_lanes, right, out, [=](float a, float b) {
            const float least = std::min(std::abs(a), std::abs(b));
            const float line = (std::abs(a) + std::abs(b) + 2 * least) / 4 - correction;
            return std::copysign(std::min(std::max(line, least / 2), least), a * b);
        });
        return;
    }
    float* larger = d_scratch.data();
    for (std::size_t i = 0; i < n * d_lanes; i += piece_floats) {
        const unsigned size = std::min(piece_floats, n * d_lanes - i);
        volk_32f_x2_max_32f(larger, left + i, right + i, size);
        volk_32f_s32f_multiply_32f(larger, larger, -1, size);
        volk_32f_x2_min_32f(out + i, left + i, right + i, size);
        volk_32f_x2_max_32f(out + i, out + i, larger, size);
    }
}

// g(a, b, u) = u a + b
void volk_nodes::signed_sum(
    const float* left, const float* right, const float* u, std::size_t n, float* out)
{
    if (d_abandoned)
        return;
    d_operations += n;
    for (std::size_t i = 0; i < n * d_lanes; i += piece_floats) {
        const unsigned size = std::min(piece_floats, n * d_lanes - i);
        volk_32f_x2_multiply_32f(out + i, left + i, u + i, size);
        volk_32f_x2_add_32f(out + i, out + i, right + i, size);
    }
}

void volk_nodes::xor_into(float* u, const float* v, std::size_t n) const
{
    if (!d_abandoned)
        volk_32f_x2_multiply_32f(u, u, v, n * d_lanes);
}

void volk_nodes::frozen(const float* soft, std::size_t n, float* word)
{
    if (d_abandoned)
        return;
    std::fill_n(word, n * d_lanes, 1.0F);
    if (n == 1)
        charge(soft);
    else
        charge(soft, word, n);
}

void volk_nodes::write_signs(const float* soft, std::size_t n, float* word) const
{
    std::transform(
        soft, soft + n * d_lanes, word, [](float y) { return y > 0 ? 1.0F : -1.0F; });
}

//! Takes the size of each value of n rows as the margin of a decision.
void volk_nodes::note_margins(const float* soft, std::size_t n)
{
    for (std::size_t i = 0; i < n; ++i, soft += d_lanes)
        std::transform(soft,
                       soft + d_lanes,
                       d_margins.data(),
                       d_margins.data(),
                       [](float y, float least) { return std::min(std::abs(y), least); });
}

void volk_nodes::hard_decision(const float* soft, std::size_t n, float* word)
{
    if (d_abandoned)
        return;
    write_signs(soft, n, word);
    note_margins(soft, n);
}

void volk_nodes::repetition(const float* soft, std::size_t n, float* word)
{
    if (d_abandoned)
        return;
    float* sums = d_scratch.data();
    const float* terms = soft;
    for (std::size_t size = n / 2 * d_lanes; size >= d_lanes; size /= 2, terms = sums)
        volk_32f_x2_add_32f(sums, terms, terms + size, size);
    hard_decision(sums, 1, word);
    for (std::size_t i = 1; i < n; ++i)
        std::copy_n(word, d_lanes, word + i * d_lanes);
    charge(soft, word, n);
}

void volk_nodes::single_parity(const float* soft, std::size_t n, float* word)
{
    if (d_abandoned)
        return;
    write_signs(soft, n, word);
    float *parity = d_scratch.data(), *weakest = parity + d_lanes,
          *second = weakest + d_lanes;
    float* magnitudes = second + d_lanes;
    volk_32f_x2_multiply_32f(magnitudes, soft, word, n * d_lanes);
    std::copy_n(word, d_lanes, parity);
    std::copy_n(magnitudes, d_lanes, weakest);
    for (std::size_t i = 1; i < n; ++i) {
        volk_32f_x2_multiply_32f(parity, parity, word + i * d_lanes, d_lanes);
        volk_32f_x2_min_32f(weakest, weakest, magnitudes + i * d_lanes, d_lanes);
    }
    for (std::size_t lane = 0; lane < d_lanes; ++lane) {
        std::size_t at = lane;
        while (magnitudes[at] != weakest[lane])
            at += d_lanes;
        word[at] *= parity[lane];
        magnitudes[at] = INFINITY;
    }
    std::copy_n(magnitudes, d_lanes, second);
    for (std::size_t i = 1; i < n; ++i)
        volk_32f_x2_min_32f(second, second, magnitudes + i * d_lanes, d_lanes);
    volk_32f_x2_multiply_32f(weakest, weakest, parity, d_lanes);
    // The next best word flips both of the weakest two.
    volk_32f_x2_add_32f(second, second, weakest, d_lanes);
    note_margins(second, 1);
    charge(weakest);
}

void volk_nodes::decode_first_order(const float* soft, int m, float* word)
{
    if (d_abandoned)
        return;
    const std::size_t n = std::size_t{ 1 } << m;

    // Each stage of the Hadamard transform writes to the buffer that it does not read.
    const float* in = soft;
    for (int stage = m - 1; stage >= 0; --stage) {
        float* out = d_scratch.data() + (stage % 2) * n * d_lanes;
        const std::size_t span = d_lanes << stage;
        for (std::size_t i = 0; i < n * d_lanes; i += 2 * span) {
            volk_32f_x2_add_32f(out + i, in + i, in + i + span, span);
            volk_32f_x2_subtract_32f(out + i + span, in + i, in + i + span, span);
        }
        in = out;
    }

    float *peak = d_scratch.data() + n * d_lanes, *second = peak + d_lanes;
    std::fill_n(peak, 2 * d_lanes, 0.0F);
    for (std::size_t i = 0; i < n; ++i)
        for (std::size_t lane = 0; lane < d_lanes; ++lane) {
            const float size = std::abs(in[i * d_lanes + lane]);
            second[lane] = std::max(second[lane], std::min(peak[lane], size));
            peak[lane] = std::max(peak[lane], size);
        }
    // A value that disagrees takes twice its size from a correlation.
    volk_32f_x2_subtract_32f(second, peak, second, d_lanes);
    volk_32f_s32f_multiply_32f(second, second, 0.5F, d_lanes);
    note_margins(second, 1);

    // Row 2^b of the codeword is the sign times the coefficient of bit b.
    for (std::size_t lane = 0; lane < d_lanes; ++lane) {
        std::size_t index = 0;
        while (std::abs(in[index * d_lanes + lane]) != peak[lane])
            ++index;
        word[lane] = std::copysign(1.0F, in[index * d_lanes + lane]);
        for (int bit = 0; bit < m; ++bit)
            word[(d_lanes << bit) + lane] = index >> bit & 1 ? -1.0F : 1.0F;
    }
    for (int bit = 0; bit < m; ++bit) {
        float* upper = word + (d_lanes << bit);
        for (std::size_t i = std::size_t{ 1 } << bit; i-- > 0;)
            volk_32f_x2_multiply_32f(
                upper + i * d_lanes, word + i * d_lanes, upper, d_lanes);
    }
    charge(soft, word, n);
}

//! Ends a leaf whose cost is minus the negative part of one row.
void volk_nodes::charge(const float* signed_soft)
{
    const float* zeros = d_totals.data();
    const float* before = zeros + d_leaves * d_lanes;
    float* total = &d_totals[++d_leaves * d_lanes];
    volk_32f_x2_min_32f(total, signed_soft, zeros, d_lanes);
    volk_32f_x2_subtract_32f(total, before, total, d_lanes);
    d_operations_at_leaf[d_leaves] = d_operations;

    while (d_first_alive < d_lanes && total[d_first_alive] > d_bounds[d_first_alive])
        ++d_first_alive;
    d_abandoned = d_first_alive == d_lanes;
}

//! Ends a leaf whose cost is the disagreement of its word.
void volk_nodes::charge(const float* soft, const float* word, std::size_t n)
{
    float* terms = d_scratch.data();
    std::transform(soft, soft + n * d_lanes, word, terms, [](float y, float bit) {
        return std::min(y * bit, 0.0F);
    });
    for (std::size_t size = n / 2 * d_lanes; size >= d_lanes; size /= 2)
        volk_32f_x2_add_32f(terms, terms, terms + size, size);
    charge(terms);
}

} // namespace gr::reedmuller
