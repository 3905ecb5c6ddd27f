// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/code_tree.h"

#include <gnuradio/reedmuller/decoder_options.h>

namespace gr::reedmuller {

/*!
 * \brief The permutations of a mother code, one for each pass. The first is the
 * identity.
 *
 * Each is a linear map within the blocks of a position's bits. Translations and maps
 * across blocks are left out: they do not change what successive cancellation decides.
 *
 * The affine ones come in cycles. Read a block as an element of GF(2^bits). From one pass
 * of a cycle to the next, each block is multiplied by alpha. This has two merits. The
 * passes of a cycle split the frame in each possible way equally often. And with a frame
 * stored along the orbits of that map, as a "ring", consecutive passes read consecutive
 * samples, which is one vector load.
 */
class permutation_set
{
public:
    //! How far past the end of a cycle a ring may be read.
    static constexpr std::size_t overrun = 15;

    //! After `count` passes or a little more, the permutations come again.
    permutation_set(const mother_code& mother,
                    group_type group,
                    std::size_t count,
                    uint64_t seed);

    //! Writes, for each input of a pass, the position that it reads.
    void positions(std::size_t pass, uint16_t* out) const;

    //! Whether the passes come in cycles, and the members below apply.
    bool cyclic() const { return !d_ring.empty(); }

    std::size_t cycle_length() const { return d_cycle_length; }

    //! The position at each place of a ring.
    const std::vector<uint16_t>& ring() const { return d_ring; }

    //! Input x of pass s of a cycle reads the place offsets(cycle)[x] + s.
    const uint16_t* offsets(std::size_t cycle) const
    {
        return &d_offsets[cycle * d_n % d_offsets.size()];
    }

    //! The images of the unit vectors.
    using linear_map = std::array<uint16_t, code::max_m>;

private:
    void make_layers(const mother_code& mother, std::size_t count, uint64_t seed);
    void make_cycles(const mother_code& mother, std::size_t count, uint64_t seed);

    std::size_t d_n;
    std::vector<linear_map> d_layer_orders;
    std::size_t d_cycle_length = 1;
    std::vector<uint16_t> d_ring;
    std::vector<uint16_t> d_offsets;
};

//! The permutations of the tries of ensemble nodes. For a node of n values, that of try t
//! starts at (ensemble_tries + t) n. The first is the identity.
struct node_permutations {
    node_permutations(const mother_code& /* mother */, uint64_t seed);

    std::array<uint16_t, 2 * ensemble_tries << most_ensemble_m> positions{};
};

} // namespace gr::reedmuller
