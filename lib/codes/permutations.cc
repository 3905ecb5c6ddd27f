// SPDX-License-Identifier: GPL-3.0-or-later

#include "codes/permutations.h"

#include <algorithm>
#include <random>
#include <set>

namespace gr::reedmuller {
namespace {

using linear_map = permutation_set::linear_map;

// One for each m; bit i is the coefficient of x^i.
constexpr unsigned primitive_polynomials[] = { 0,     0x3,   0x7,   0xb,   0x13,
                                               0x25,  0x43,  0x83,  0x11d, 0x211,
                                               0x409, 0x805, 0x1053 };

linear_map identity(int m)
{
    linear_map map{};
    for (int bit = 0; bit < m; ++bit)
        map[bit] = 1 << bit;
    return map;
}

//! Gauss-Jordan elimination: the steps that turn `map` into the identity.
linear_map invert(linear_map map, int m)
{
    linear_map inverse = identity(m);
    for (int bit = 0; bit < m; ++bit) {
        int pivot = bit;
        while ((map[pivot] >> bit & 1) == 0)
            ++pivot;
        std::swap(map[bit], map[pivot]);
        std::swap(inverse[bit], inverse[pivot]);
        for (int other = 0; other < m; ++other)
            if (other != bit && (map[other] >> bit & 1) != 0) {
                map[other] ^= map[bit];
                inverse[other] ^= inverse[bit];
            }
    }
    return inverse;
}

void tabulate(const linear_map& map, int m, uint16_t* table)
{
    table[0] = 0;
    for (int bit = 0; bit < m; ++bit) {
        const uint16_t image = map[bit];
        const std::size_t size = std::size_t{ 1 } << bit;
        for (std::size_t x = 0; x < size; ++x)
            table[size + x] = table[x] ^ image;
    }
}

// The standard distributions and std::shuffle differ between libraries, and a seed
// must mean the same everywhere: only the generator's raw output is used.
std::vector<uint16_t> random_invertible_table(int m, std::mt19937_64& random)
{
    std::vector<uint16_t> table(std::size_t{ 1 } << m);
    do {
        linear_map map{};
        for (int bit = 0; bit < m; ++bit)
            map[bit] = random() % table.size();
        tabulate(map, m, table.data());
    } while (std::count(table.begin(), table.end(), 0) > 1);
    return table;
}

} // namespace

permutation_set::permutation_set(int m,
                                 group_type group,
                                 std::size_t count,
                                 uint64_t seed)
    : d_m(m), d_n(std::size_t{ 1 } << m)
{
    if (group == group_type::layers)
        make_layers(count, seed);
    else
        make_cycles(count, seed);
    for (const linear_map& map : d_maps)
        d_inverse_maps.push_back(invert(map, m));
}

void permutation_set::inputs(std::size_t pass, uint16_t* out) const
{
    tabulate(d_inverse_maps[pass], d_m, out);
}

void permutation_set::positions(std::size_t pass, uint16_t* out) const
{
    tabulate(d_maps[pass], d_m, out);
}

void permutation_set::make_layers(std::size_t count, uint64_t seed)
{
    std::size_t orders = 1;
    for (int i = 2; i <= d_m; ++i)
        orders *= i;

    std::mt19937_64 random(seed);
    std::set<linear_map> used;
    for (linear_map map = identity(d_m); d_maps.size() < count;) {
        if (used.insert(map).second)
            d_maps.push_back(map);
        if (used.size() == orders) // No order comes again until all have been used.
            used.clear();
        for (int i = d_m - 1; i > 0; --i)
            std::swap(map[i], map[random() % (i + 1)]);
    }
}

void permutation_set::make_cycles(std::size_t count, uint64_t seed)
{
    std::mt19937_64 random(seed);

    // In the polynomial basis, neighbouring passes would share most of their tree.
    const auto basis = random_invertible_table(d_m, random);
    std::vector<uint16_t> logarithm(d_n);
    d_powers.resize(2 * cycle_length());
    for (unsigned i = 0, power = 1; i < cycle_length(); ++i) {
        d_powers[i] = d_powers[i + cycle_length()] = basis[power];
        logarithm[basis[power]] = i;
        power = power << 1 ^ (power >> (d_m - 1)) * primitive_polynomials[d_m];
    }

    std::vector<uint16_t> first_pass(d_n);
    tabulate(identity(d_m), d_m, first_pass.data());
    for (std::size_t cycle = 0; d_maps.size() < count; ++cycle) {
        for (const uint16_t position : first_pass)
            d_logarithms.push_back(logarithm[position]);
        for (std::size_t s = 0; s < cycle_length() && d_maps.size() < count; ++s) {
            linear_map map{};
            for (int bit = 0; bit < d_m; ++bit)
                map[bit] = d_powers[logarithms(cycle)[1 << bit] + s];
            d_maps.push_back(map);
        }
        first_pass = random_invertible_table(d_m, random);
    }
}

} // namespace gr::reedmuller
