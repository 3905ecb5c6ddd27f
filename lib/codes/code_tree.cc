// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/code_tree.h"

namespace gr::reedmuller {
namespace {

//! What the 2^m rows from `first` on make.
node classify(const mother_code& code, leaves stop, std::size_t first, int m)
{
    const auto is_reed_muller = [&](int r) {
        for (std::size_t row = 0; row < std::size_t{ 1 } << m; ++row)
            if (code.keeps(first + row) != (__builtin_popcount(row) >= m - r))
                return false;
        return true;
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

} // namespace

code_tree make_tree(const mother_code& code, leaves stop)
{
    code_tree tree(2 * code.n());
    for (int m = code.m(), level = root; m >= 0; --m, level *= 2)
        for (int i = 0; i < level; ++i)
            tree[level + i] = classify(code, stop, i << m, m);
    return tree;
}

} // namespace gr::reedmuller
