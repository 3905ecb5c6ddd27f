// SPDX-License-Identifier: GPL-3.0-or-later

#include "framing/sync_correlator.h"

#include <boost/math/special_functions/beta.hpp>
#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::reedmuller {
namespace {

// For each value of noise: half of the five in a million that the manual promises.
constexpr double false_alarm_rate = 2.5e-6;

// So many places at a time keep all sums in the first-level cache.
constexpr std::size_t batch = 1024;

double level_for(std::size_t bits, bool qpsk)
{
    // The square already covers one sign. QPSK has a second sign, and the swaps.
    const double tries = qpsk ? 2 * qpsk_shifts.size() : 1;
    return std::sqrt(
        boost::math::ibetac_inv(0.5, (bits - 1) / 2.0, false_alarm_rate / tries));
}

} // namespace

sync_correlator::sync_correlator(const std::string& sync_word, modulation_type modulation)
    : d_bits(parse_sync_word(sync_word, modulation)),
      d_qpsk(modulation == modulation_type::qpsk),
      d_level(level_for(d_bits.size(), d_qpsk))
{
}

std::vector<sync_match> sync_correlator::find(const float* values, std::size_t count)
{
    std::vector<sync_match> found;
    for (std::size_t first = 0; first < count; first += batch) {
        // With one more place on each side, for the swaps.
        const std::size_t places = std::min(batch, count - first) + 2;
        const std::size_t earlier = found.size();
        correlate(values + first - 1, places);
        add_up_energy(places);
        for (std::size_t place = 1; place + 1 < places; ++place)
            match_at(place, found);
        for (std::size_t i = earlier; i < found.size(); ++i)
            found[i].start += first - 1;
    }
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

// Sums of 1, 2, 4, ... squares, each from two of the last. A running sum would be
// quicker, but would keep the rounding error of a loud value long after it has passed.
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

void sync_correlator::match_at(std::size_t place, std::vector<sync_match>& found) const
{
    for (std::size_t i = 0; i < (d_qpsk ? qpsk_shifts.size() : 1); ++i) {
        const value_shifts& shifts = qpsk_shifts[i];
        const std::size_t even_place = place + shifts[0], odd_place = place + shifts[1];
        double even = d_sums[0][even_place], odd = d_sums[1][odd_place];
        if (!d_qpsk) // One sign for both.
            even = odd = (even + odd) / 2;
        const double sum = std::abs(even) + std::abs(odd);
        const double most =
            size() * (d_energies[0][even_place] + d_energies[1][odd_place]);
        if (sum * sum > d_level * d_level * most)
            found.push_back({ place,
                              sum / std::sqrt(most),
                              shifts,
                              { even < 0 ? -1.0F : 1.0F, odd < 0 ? -1.0F : 1.0F } });
    }
}

} // namespace gr::reedmuller
