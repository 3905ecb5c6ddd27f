// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>

#include <array>

namespace gr::reedmuller {

/*!
 * \brief The permutations of a decoder, one for each pass. The first is the identity.
 *
 * Each is a linear map of the positions, read as vectors of m bits. Translations are
 * left out because they do not change what successive cancellation decides.
 *
 * The affine ones come in cycles. Read as elements of GF(2^m), the positions of pass
 * `s` in a cycle are those of its first pass times alpha^s. This has two merits. The
 * passes of a cycle split the frame in each of the n - 1 possible ways exactly once.
 * And with a frame stored in the order alpha^0, alpha^1, ..., consecutive passes read
 * consecutive samples, which is one vector load.
 */
class permutation_set
{
public:
    permutation_set(int m, group_type group, std::size_t count, uint64_t seed);

    //! Writes, for each of the n inputs of a pass, the position that it reads.
    void positions(std::size_t pass, uint16_t* out) const;

    //! The inverse: writes, for each position, the input that reads it.
    void inputs(std::size_t pass, uint16_t* out) const;

    //! Whether the passes come in cycles, and the members below apply.
    bool cyclic() const { return !d_powers.empty(); }

    std::size_t cycle_length() const { return d_n - 1; }

    //! alpha^i for i < 2 (n - 1).
    const uint16_t* powers() const { return d_powers.data(); }

    //! Input x > 0 of pass s of the cycle reads position powers()[logarithms[x] + s].
    const uint16_t* logarithms(std::size_t cycle) const
    {
        return &d_logarithms[cycle * d_n];
    }

    //! The images of the unit vectors.
    using linear_map = std::array<uint16_t, code::max_m>;

private:
    void make_layers(std::size_t count, uint64_t seed);
    void make_cycles(std::size_t count, uint64_t seed);

    int d_m;
    std::size_t d_n;
    std::vector<linear_map> d_maps;
    std::vector<linear_map> d_inverse_maps;
    std::vector<uint16_t> d_powers;
    std::vector<uint16_t> d_logarithms;
};

} // namespace gr::reedmuller
