// SPDX-License-Identifier: GPL-3.0-or-later

#include "framing/sync_correlator.h"

#include "support/modulation_name.h"

#include <boost/math/special_functions/beta.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::reedmuller {
namespace {

// The probability of a false match at each value of noise. It is half of the five in a
// million that the manual promises.
constexpr double false_alarm_rate = 2.5e-6;

// With this many positions in a batch, all sums stay in the first-level cache.
constexpr std::size_t places_at_once = 1024;

double level_for(std::size_t bits, bool qpsk)
{
    // Squaring the correlation already covers both signs of BPSK. QPSK also tries a
    // second, independent sign, and the swaps of I and Q.
    const double tries = qpsk ? 2 * qpsk_shifts.size() : 1;
    return std::sqrt(
        boost::math::ibetac_inv(0.5, (bits - 1) / 2.0, false_alarm_rate / tries));
}

} // namespace

sync_correlator::sync_correlator(const std::string& sync_word, modulation_type modulation)
    : d_bits(parse_sync_word(sync_word, modulation)),
      d_qpsk(require_psk(modulation) == modulation_type::qpsk),
      d_level(level_for(d_bits.size(), d_qpsk))
{
}

std::vector<sync_match> sync_correlator::find(const float* values, std::size_t count)
{
    std::vector<sync_match> found;
    for (std::size_t first = 0; first < count; first += places_at_once) {
        // One more position on each side allows for the swaps of I and Q.
        const std::size_t places = std::min(places_at_once, count - first) + 2;
        correlate(values + first - 1, places);
        add_up_energy(places);
        for (std::size_t i = 0; i < (d_qpsk ? qpsk_shifts.size() : 1); ++i)
            add_matches(qpsk_shifts[i], first, found);
    }
    std::stable_sort(found.begin(), found.end(), [](const auto& a, const auto& b) {
        return a.start < b.start;
    });
    return found;
}

void sync_correlator::correlate(const float* values, std::size_t places)
{
    // A NaN, an infinity or a value that could overflow a sum counts as an erasure.
    const float largest = std::numeric_limits<float>::max() / size();
    d_values.resize(places + size() - 1);
    std::transform(values, values + d_values.size(), d_values.begin(), [&](float value) {
        return std::abs(value) < largest ? value : 0;
    });
    for (std::vector<float>& sums : d_sums)
        sums.assign(places, 0);
    for (std::size_t i = 0; i < size(); ++i) {
        float* sums = d_sums[i % 2].data();
        if (d_bits[i])
            volk_32f_x2_add_32f(sums, sums, &d_values[i], places);
        else
            volk_32f_x2_subtract_32f(sums, sums, &d_values[i], places);
    }
}

// Builds the energies from sums of 1, 2, 4, ... squares, each made of two sums of the
// size before. A running sum would be quicker, but would keep the rounding error of a
// loud value long after that value has passed.
void sync_correlator::add_up_energy(std::size_t places)
{
    d_squares.resize(d_values.size());
    d_doubled.resize(d_values.size());
    std::transform(d_values.begin(), d_values.end(), d_squares.begin(), [](double value) {
        return value * value;
    });
    for (std::vector<double>& energies : d_energies)
        energies.assign(places, 0);

    std::size_t length = d_squares.size();
    for (std::size_t width = 1;; width *= 2) {
        for (std::size_t parity = 0; parity < 2; ++parity) {
            const std::size_t terms = (size() + 1 - parity) / 2, added = terms % width;
            double* energies = d_energies[parity].data();
            if (terms & width)
                volk_64f_x2_add_64f(
                    energies, energies, &d_squares[parity + 2 * added], places);
        }
        if (2 * width > (size() + 1) / 2)
            return;
        length -= 2 * width;
        volk_64f_x2_add_64f(
            d_doubled.data(), d_squares.data(), &d_squares[2 * width], length);
        d_squares.swap(d_doubled);
    }
}

void sync_correlator::add_matches(const value_shifts& shifts,
                                  std::size_t first,
                                  std::vector<sync_match>& found) const
{
    const float *even = &d_sums[0][1 + shifts[0]], *odd = &d_sums[1][1 + shifts[1]];
    const double *even_energy = &d_energies[0][1 + shifts[0]],
                 *odd_energy = &d_energies[1][1 + shifts[1]];
    const std::size_t count = d_sums[0].size() - 2;
    const double least = d_level * d_level * size();
    const bool two_signs = d_qpsk;
    for (std::size_t i = 0; i < count; ++i) {
        const double sum =
            two_signs ? std::abs(even[i]) + std::abs(odd[i]) : std::abs(even[i] + odd[i]);
        const double energy = even_energy[i] + odd_energy[i];
        if (sum * sum <= least * energy)
            continue;
        const auto sign = [&](float half) {
            return std::copysign(1.0F, two_signs ? half : even[i] + odd[i]);
        };
        found.push_back({ first + i,
                          sum / std::sqrt(size() * energy),
                          shifts,
                          { sign(even[i]), sign(odd[i]) } });
    }
}

} // namespace gr::reedmuller
