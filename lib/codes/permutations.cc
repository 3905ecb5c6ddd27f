// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/permutations.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <set>

// The standard distributions and std::shuffle differ between libraries, and a seed must
// mean the same everywhere: only the generator's raw output is used.

namespace gr::reedmuller {
namespace {

using linear_map = permutation_set::linear_map;
using table = std::vector<uint16_t>;

// One for each size of block; bit i is the coefficient of x^i.
constexpr unsigned primitive_polynomials[] = { 0,     0x3,   0x7,   0xb,   0x13,
                                               0x25,  0x43,  0x83,  0x11d, 0x211,
                                               0x409, 0x805, 0x1053 };

linear_map identity()
{
    linear_map map{};
    for (std::size_t bit = 0; bit < map.size(); ++bit)
        map[bit] = 1 << bit;
    return map;
}

void tabulate(const linear_map& map, std::size_t n, uint16_t* images)
{
    images[0] = 0;
    for (std::size_t bit = 0, size = 1; size < n; ++bit, size *= 2)
        for (std::size_t x = 0; x < size; ++x)
            images[size + x] = images[x] ^ map[bit];
}

table tabulate(const linear_map& map, std::size_t n)
{
    table images(n);
    tabulate(map, n, images.data());
    return images;
}

//! An invertible map within each block.
table random_map(const mother_code& mother, std::mt19937_64& random)
{
    linear_map map{};
    int low = 0;
    for (const auto& block : mother.rule().blocks) {
        const std::size_t size = std::size_t{ 1 } << block.bits;
        linear_map within{};
        table images;
        do {
            std::generate_n(within.begin(), block.bits, [&] { return random() % size; });
            images = tabulate(within, size);
        } while (std::count(images.begin(), images.end(), 0) > 1);
        for (int bit = 0; bit < block.bits; ++bit)
            map[low + bit] = within[bit] << low;
        low += block.bits;
    }
    return tabulate(map, mother.n());
}

// A subcode has small blocks, which repeat their permutations soon. Its cycles are two
// slots of vector lanes long whatever the blocks, and dither tells the repeats apart.
constexpr std::size_t subcode_cycle = 32;

// For the same reason, its cycles may come again after so many passes. That keeps their
// table within 2 MB.
constexpr std::size_t most_subcode_passes = 16384;

/*!
 * \brief Multiplies each block by alpha, in the polynomial basis.
 *
 * A block that would only turn in step with those above it leaves its top bit out, and
 * so gets a period of its own.
 */
table times_alpha(const mother_code& mother)
{
    linear_map map = identity();
    const auto& blocks = mother.rule().blocks;
    int low = mother.m();
    std::size_t period = 1;
    for (auto block = blocks.rbegin(); block != blocks.rend(); ++block) {
        low -= block->bits;
        const bool in_step = block->bits > 1 && period % ((1U << block->bits) - 1) == 0;
        const int bits = block->bits - static_cast<int>(in_step);
        period = std::lcm(period, (1U << bits) - 1);
        for (int bit = 0; bit < bits; ++bit) {
            const unsigned shifted = 2U << bit;
            map[low + bit] = (shifted ^ (shifted >> bits) * primitive_polynomials[bits])
                             << low;
        }
    }
    return tabulate(map, mother.n());
}

} // namespace

permutation_set::permutation_set(const mother_code& mother,
                                 group_type group,
                                 std::size_t count,
                                 uint64_t seed)
    : d_n(mother.n())
{
    if (group == group_type::layers)
        make_layers(mother, count, seed);
    else
        make_cycles(mother, count, seed);
}

void permutation_set::positions(std::size_t pass, uint16_t* out) const
{
    if (!cyclic())
        return tabulate(d_layer_orders[pass % d_layer_orders.size()], d_n, out);
    const uint16_t *places = offsets(pass / d_cycle_length),
                   *ring = &d_ring[pass % d_cycle_length];
    for (std::size_t x = 0; x < d_n; ++x)
        out[x] = ring[places[x]];
}

void permutation_set::make_layers(const mother_code& mother,
                                  std::size_t count,
                                  uint64_t seed)
{
    std::size_t orders = 1;
    for (const auto& block : mother.rule().blocks)
        for (int i = 2; i <= block.bits; ++i)
            orders *= i;

    std::mt19937_64 random(seed);
    std::set<linear_map> used;
    for (linear_map map = identity(); d_layer_orders.size() < count;) {
        if (used.insert(map).second)
            d_layer_orders.push_back(map);
        if (used.size() == orders) // No order comes again until all have been used.
            used.clear();
        uint16_t* images = map.data();
        for (const auto& block : mother.rule().blocks) {
            for (int i = block.bits - 1; i > 0; --i)
                std::swap(images[i], images[random() % (i + 1)]);
            images += block.bits;
        }
    }
}

void permutation_set::make_cycles(const mother_code& mother,
                                  std::size_t count,
                                  uint64_t seed)
{
    std::mt19937_64 random(seed);
    const std::size_t n = mother.n();
    d_cycle_length = mother.whole() ? n - 1 : subcode_cycle;
    count = mother.whole() ? count : std::min(count, most_subcode_passes);

    // In the polynomial basis, neighbouring passes would share most of their tree.
    const table basis = random_map(mother, random), next = times_alpha(mother);
    table places(n); // In the ring, by position.
    std::vector<bool> placed(n);
    for (std::size_t first = 0; first < n; ++first) {
        if (placed[first])
            continue;
        std::size_t x = first;
        for (; !placed[x]; x = next[x]) {
            placed[x] = true;
            places[basis[x]] = d_ring.size();
            d_ring.push_back(basis[x]);
        }
        for (std::size_t i = 1; i < d_cycle_length + overrun; ++i, x = next[x])
            d_ring.push_back(basis[x]);
    }

    table first_pass = tabulate(identity(), n);
    for (std::size_t pass = 0; pass < count; pass += d_cycle_length) {
        for (const uint16_t position : first_pass)
            d_offsets.push_back(places[position]);
        first_pass = random_map(mother, random);
    }
}

node_permutations::node_permutations(const mother_code& /* mother */, uint64_t seed)
{
    for (int m = least_ensemble_m; m <= most_ensemble_m; ++m) {
        // All Reed-Muller codes of one length have the same permutations.
        const permutation_set tries(
            mother_code({ { { m, 1 } }, 0 }), group_type::affine, ensemble_tries, seed);
        for (std::size_t i = 0; i < ensemble_tries; ++i)
            tries.positions(i, &positions[(ensemble_tries + i) << m]);
    }
}

} // namespace gr::reedmuller
