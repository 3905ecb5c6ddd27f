// SPDX-License-Identifier: GPL-3.0-or-later

#include "oracle.h"

#include "codes/permutations.h"
#include "codes/tree_code.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qa {
namespace {

bits best_affine_function(const std::vector<double>& y)
{
    bits best, word(y.size());
    double best_correlation = -infinity;
    for (unsigned function = 0; function < 2 * y.size(); ++function) {
        double correlation = 0;
        for (unsigned x = 0; x < y.size(); ++x) {
            word[x] = __builtin_parity(function & (2 * x + 1));
            correlation += word[x] != 0 ? -y[x] : y[x];
        }
        if (correlation > best_correlation) {
            best_correlation = correlation;
            best = word;
        }
    }
    return best;
}

bits signs(const std::vector<double>& y)
{
    bits word;
    for (const double value : y)
        word.push_back(value < 0);
    return word;
}

bits best_even_word(const std::vector<double>& y)
{
    bits word = signs(y);
    const auto weakest = std::min_element(
        y.begin(), y.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
    word[weakest - y.begin()] ^= std::accumulate(word.begin(), word.end(), 0) % 2;
    return word;
}

} // namespace

bits scalar_pass::run(int r, int m, const std::vector<double>& y, std::size_t at)
{
    if (m == 0 && r < 0) {
        cost += std::max(0.0, -y[0]);
        return cost > bound ? bits() : bits{ 0 };
    }
    if (int8 && r >= m) {
        for (const double value : y)
            margin = std::abs(value) < 127 ? std::min(margin, std::abs(value)) : margin;
        return signs(y);
    }
    if (m == 0)
        return { y[0] <= 0 };
    if (int8 && r == 0) {
        const double sum = std::accumulate(y.begin(), y.end(), 0.0);
        margin = std::min(margin, std::abs(sum));
        bits word(y.size(), sum < 0);
        return word;
    }
    if (fast_nodes && r > 0 && r == m - 1)
        return best_even_word(y);
    if (fast_nodes && r == 1 && m > 1)
        return best_affine_function(y);
    return std::count(ensembles.begin(), ensembles.end(), at) > 0 ? best_try(r, m, y, at)
                                                                  : split(r, m, y, at);
}

bits scalar_pass::best_try(int r, int m, const std::vector<double>& y, std::size_t at)
{
    struct attempt {
        bits word;
        double cost, margin;
    };
    const double margin_before = margin;
    std::vector<attempt> attempts;
    for (const auto& places : tries(m)) {
        std::vector<double> permuted(y.size());
        for (std::size_t x = 0; x < y.size(); ++x)
            permuted[x] = y[places[x]];
        margin = infinity;
        const bits found = split(r, m, permuted, at);
        attempt& last = attempts.emplace_back(attempt{ bits(y.size()), 0, margin });
        for (std::size_t x = 0; x < y.size(); ++x) {
            last.word[places[x]] = found[x];
            last.cost += std::clamp((2 * found[x] - 1) * permuted[x], 0.0, 127.0);
        }
    }
    const attempt& best = *std::min_element(
        attempts.begin(), attempts.end(), [](const attempt& a, const attempt& b) {
            return a.cost < b.cost;
        });
    margin = std::min(margin_before, best.margin);
    for (const attempt& other : attempts)
        if (other.cost > best.cost)
            margin = std::min(margin, other.cost - best.cost);
    return best.word;
}

bits scalar_pass::split(int r, int m, const std::vector<double>& y, std::size_t at)
{
    const auto limit = [&](double x) { return int8 ? std::clamp(x, -128.0, 127.0) : x; };
    const std::size_t half = y.size() / 2;
    std::vector<double> child(half);
    for (std::size_t i = 0; i < half; ++i, ++operations)
        child[i] = limit(std::copysign(std::min(std::abs(y[i]), std::abs(y[half + i])),
                                       y[i] * y[half + i]));
    bits word = run(r - 1, m - 1, child, 2 * at);
    if (word.empty())
        return {};
    for (std::size_t i = 0; i < half; ++i, ++operations)
        child[i] = limit(limit((1 - 2 * word[i]) * y[i]) + y[half + i]);
    const bits right = run(r, m - 1, child, 2 * at + 1);
    if (right.empty())
        return {};
    for (std::size_t i = 0; i < half; ++i)
        word[i] ^= right[i];
    word.insert(word.end(), right.begin(), right.end());
    return word;
}

scalar_result scalar_decode(const code& code,
                            const decoder_options& options,
                            const float* soft,
                            double threshold_cost)
{
    const std::size_t n = code.n();
    const permutation_set permutations(code_model::of(code).tree()->mother(),
                                       *options.group,
                                       *options.permutations,
                                       options.seed);
    std::vector<uint16_t> positions(n);
    std::vector<double> y(n);

    scalar_result result{ bits(n) };
    double best_cost = infinity;
    for (int returns = 0;
         static_cast<int>(result.passes) < *options.permutations &&
         (*options.repetitions == 0 || returns < *options.repetitions);) {
        permutations.positions(result.passes++, positions.data());
        for (std::size_t x = 0; x < n; ++x)
            y[x] = -soft[positions[x]];
        scalar_pass pass;
        pass.fast_nodes = *options.fast_nodes;
        pass.bound = std::min(threshold_cost,
                              *options.branch_and_bound ? best_cost + 1e-9 : infinity);
        const bits permuted = pass.run(code.r(), code.m(), y);
        result.operations += pass.operations;
        if (permuted.empty())
            continue;

        bits word(n);
        for (std::size_t x = 0; x < n; ++x)
            word[positions[x]] = permuted[x];
        if (const double word_cost = cost(soft, word.data(), n); word_cost < best_cost) {
            best_cost = word_cost;
            result.word = word;
            returns = 0;
        }
        returns += word == result.word;
    }
    return result;
}

std::vector<bits> all_codewords(const code& code)
{
    std::vector<bits> words;
    bits message(code.k());
    for (uint32_t value = 0; value < 1U << code.k(); ++value) {
        for (std::size_t bit = 0; bit < code.k(); ++bit)
            message[bit] = value >> (code.k() - 1 - bit) & 1;
        words.push_back(code.encode(message));
    }
    return words;
}

} // namespace qa
