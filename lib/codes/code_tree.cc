// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/code_tree.h"

#include <algorithm>

namespace gr::reedmuller {
namespace {

// A node with more message bits fails in several places, so it is better to give each of
// its halves its own tries. With 93 bits, RM(5,10) took a quarter longer.
constexpr std::size_t most_ensemble_k = 64;

//! Whether the 2^m rows from `first` on make RM(r, m).
bool makes_reed_muller(const mother_code& code, std::size_t first, int r, int m)
{
    for (std::size_t row = 0; row < std::size_t{ 1 } << m; ++row)
        if (code.keeps(first + row) != (__builtin_popcount(row) >= m - r))
            return false;
    return true;
}

//! What the 2^m rows from `first` on make.
node classify(const mother_code& code, leaves stop, std::size_t first, int m)
{
    const auto is_reed_muller = [&](int r) {
        return makes_reed_muller(code, first, r, m);
    };
    if (stop == leaves::bits && m > 0)
        return node::split;
    if (is_reed_muller(-1))
        return node::frozen;
    if (is_reed_muller(m))
        return node::free;
    if (is_reed_muller(0))
        return node::repetition;
    if (stop == leaves::fast && is_reed_muller(m - 1))
        return node::single_parity;
    return stop == leaves::fast && is_reed_muller(1) ? node::first_order : node::split;
}

//! Marks the ensembles at and below the node `at`, which has 2^m values.
void mark_ensembles(code_tree& tree, const mother_code& code, std::size_t at, int m)
{
    if (tree[at] != node::split || m < least_ensemble_m)
        return;
    const std::size_t first = (at << m) - code.n();
    std::size_t k = 0;
    for (std::size_t row = first; row < first + (std::size_t{ 1 } << m); ++row)
        k += static_cast<std::size_t>(code.keeps(row));
    if (m <= std::min(most_ensemble_m, code.m() - 2) && k <= most_ensemble_k)
        for (int r = 2; r < m; ++r)
            if (makes_reed_muller(code, first, r, m)) {
                tree[at] = node::ensemble;
                return;
            }
    mark_ensembles(tree, code, 2 * at, m - 1);
    mark_ensembles(tree, code, 2 * at + 1, m - 1);
}

} // namespace

code_tree make_tree(const mother_code& code, leaves stop)
{
    code_tree tree(2 * code.n());
    for (int m = code.m(), level = root; m >= 0; --m, level *= 2)
        for (int i = 0; i < level; ++i)
            tree[level + i] = classify(code, stop, i << m, m);
    return tree;
}

code_tree with_ensembles(code_tree tree, const mother_code& code)
{
    if (tree[root] == node::split)
        mark_ensembles(tree, code, 2 * root, code.m() - 1);
    return tree;
}

} // namespace gr::reedmuller
