// SPDX-License-Identifier: GPL-3.0-or-later

// Successive cancellation of a Reed-Muller code, for any kind of kernels.
//
// Many passes run side by side, so each soft value and each bit is a row of lanes.
// Here, as in the paper, a soft value is positive for a 0.
//
// Each engine includes this inside its own namespace.

template <class Kernels, class Soft, class Word>
void decode_tree(Kernels& kernels, leaves stop, int r, int m, Soft* soft, Word* word);

//! Decodes RM(r, m) from the halves of its input. `child` is 2^m rows of working space.
template <class Kernels, class Input, class Soft, class Word>
void decode_halves(Kernels& kernels,
                   leaves stop,
                   int r,
                   int m,
                   Input left,
                   Input right,
                   Soft* child,
                   Word* word)
{
    // RM(r, m) is (u ^ v | v) with u in RM(r - 1, m - 1) and v in RM(r, m - 1).
    const std::size_t half = std::size_t{ 1 } << (m - 1);
    Word *u = word, *v = word + half * kernels.lanes();
    kernels.min_sum(left, right, half, child);
    decode_tree(kernels, stop, r - 1, m - 1, child, u);
    kernels.signed_sum(left, right, u, half, child);
    decode_tree(kernels, stop, r, m - 1, child, v);
    kernels.xor_into(u, v, half);
}

/*!
 * \brief Decodes the 2^m rows of `soft` as RM(r, m) into the rows of `word`.
 *
 * The 2^m rows after `soft` are working space. A negative r is the zero code.
 */
template <class Kernels, class Soft, class Word>
void decode_tree(Kernels& kernels, leaves stop, int r, int m, Soft* soft, Word* word)
{
    const std::size_t n = std::size_t{ 1 } << m, size = n * kernels.lanes();
    if (!is_leaf(stop, r, m))
        decode_halves(kernels, stop, r, m, soft, soft + size / 2, soft + size, word);
    else if (r < 0)
        kernels.frozen(soft, word);
    else if (r >= m)
        kernels.hard_decision(soft, n, word);
    else if (r == 0)
        kernels.repetition(soft, n, word);
    else if (r == m - 1)
        kernels.single_parity(soft, n, word);
    else
        kernels.first_order(soft, m, word);
}
