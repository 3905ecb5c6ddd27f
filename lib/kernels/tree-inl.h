// SPDX-License-Identifier: GPL-3.0-or-later

// These functions run successive cancellation along a code_tree, with any kind of
// kernels.
//
// Many passes run side by side, so each soft value and each bit is a row of lanes.
// Here, as in the paper, a soft value is positive for a 0.
//
// Each engine includes this inside its own namespace.

template <int M, class Kernels, class Soft, class Word>
void decode_node(
    Kernels& kernels, const node* tree, std::size_t at, Soft* soft, Word* word);

//! Decodes a node from the halves of its input. `child` is 2^M rows of working space.
template <int M, class Kernels, class Input, class Soft, class Word>
void decode_halves(Kernels& kernels,
                   const node* tree,
                   std::size_t at,
                   Input left,
                   Input right,
                   Soft* child,
                   Word* word)
{
    // A word is (u ^ v | v). In RM(r, m), u is in RM(r - 1, m - 1) and v in RM(r, m - 1).
    constexpr std::size_t half = std::size_t{ 1 } << (M - 1);
    Word *u = word, *v = word + half * kernels.lanes();
    if constexpr (Kernels::skips_frozen)
        if (tree[2 * at] == node::frozen) { // Then u is 0, and the word is (v | v).
            kernels.sum(left, right, half, child);
            decode_node<M - 1>(kernels, tree, 2 * at + 1, child, v);
            return kernels.copy(v, half, u);
        }
    kernels.min_sum(left, right, half, child);
    decode_node<M - 1>(kernels, tree, 2 * at, child, u);
    kernels.signed_sum(left, right, u, half, child);
    decode_node<M - 1>(kernels, tree, 2 * at + 1, child, v);
    kernels.xor_into(u, v, half);
}

//! Decodes a node under each of its permutations, and keeps the word that costs least.
template <int M, class Kernels, class Soft, class Word>
void decode_ensemble(
    Kernels& kernels, const node* tree, std::size_t at, Soft* soft, Word* word)
{
    Soft* child = soft + (kernels.lanes() << M);
    for (auto tries = kernels.template tries<M>(soft, word); tries.remain();
         tries.keep_cheapest())
        decode_halves<M>(
            kernels, tree, at, tries.left(), tries.right(), child, tries.word());
}

//! Decodes the 2^M rows of `soft` into those of `word`. As many after `soft` are working
//! space.
template <int M, class Kernels, class Soft, class Word>
void decode_node(
    Kernels& kernels, const node* tree, std::size_t at, Soft* soft, Word* word)
{
    constexpr std::size_t n = std::size_t{ 1 } << M;
    const std::size_t size = n * kernels.lanes();
    switch (tree[at]) {
    case node::frozen:
        return kernels.frozen(soft, n, word);
    case node::free:
        return kernels.hard_decision(soft, n, word);
    case node::repetition:
        return kernels.repetition(soft, n, word);
    case node::single_parity:
        return kernels.single_parity(soft, n, word);
    case node::first_order:
        return kernels.template first_order<M>(soft, word);
    case node::ensemble:
        if constexpr (Kernels::nests && M >= least_ensemble_m && M <= most_ensemble_m)
            decode_ensemble<M>(kernels, tree, at, soft, word);
        return;
    case node::split:
        if constexpr (M > 0)
            decode_halves<M>(kernels, tree, at, soft, soft + size / 2, soft + size, word);
    }
}

//! Calls body(m) with m as a constant, so that the loops of every node have a fixed
//! length.
template <int M = 1, class Body>
void with_constant(int m, Body body)
{
    if constexpr (M < code::max_m)
        if (m > M)
            return with_constant<M + 1>(m, body);
    body(std::integral_constant<int, M>());
}
