// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/echoes.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

// Delays are tried on a grid, whose points are called places. A path that lies between
// two places loses 5% of its power to a neighbouring place.
constexpr int places_per_symbol = pulse_shape::places_per_symbol,
              last_place = max_echo_delay * places_per_symbol;

// A path must add this much to the log-likelihood. Noise alone does so in one burst of
// 300, and missing a real path of this strength costs 0.2 dB.
constexpr float least_path_nats = 9;

constexpr std::size_t most_paths = 12;
constexpr int least_gap = 2; //!< In places. Nearer paths cannot be told apart.
constexpr int refits = 8;    //!< Gauss-Seidel iterations after each new path.

// The floor of N0 / Es. The estimated paths are only about this accurate, whatever the
// SNR.
constexpr float least_noise_share = 0.02F;

// The length of the equaliser's FFT. For an echo that is as strong as the main path and 8
// symbols late, the taps die away within half of this length.
constexpr int filter_size = 512;
constexpr float least_tap = 0.01F; //!< Relative to the centre tap.

int place_of(const path& way) { return std::lround(way.delay * places_per_symbol); }

//! The impulse response of channel and rake together: what a symbol adds to the output
//! `lag` symbols later.
complex rake_response(const pulse_shape& pulse, const std::vector<path>& paths, int lag)
{
    complex sum;
    for (const path& finger : paths)
        for (const path& way : paths)
            sum +=
                std::conj(finger.gain) * way.gain *
                pulse.overlap(lag * places_per_symbol + place_of(finger) - place_of(way));
    return sum;
}

//! Subtracts the side lobes of the known symbols' autocorrelation from `response`. For
//! some headers, a side lobe is strong enough to be taken for an echo.
void remove_side_lobes(const pulse_shape& pulse,
                       const std::vector<complex>& expected,
                       float energy,
                       std::vector<complex>& response)
{
    for (int lag = 1; lag <= max_echo_delay + 1; ++lag) {
        complex lobe;
        volk_32fc_x2_conjugate_dot_prod_32fc(
            &lobe, &expected[lag], expected.data(), expected.size() - lag);
        lobe /= energy;
        for (int place = -last_place; place <= last_place; ++place)
            response[last_place + place] -=
                lobe * pulse.overlap(place - lag * places_per_symbol) +
                std::conj(lobe) * pulse.overlap(place + lag * places_per_symbol);
    }
}

//! Fits a few pulses to an impulse response, by matching pursuit. `rest` has a value for
//! each place from -last_place to last_place.
std::vector<path>
pursue(const pulse_shape& pulse, std::vector<complex> rest, float least_power)
{
    std::vector<path> paths;
    for (int next = 0; paths.size() < most_paths;) {
        paths.push_back({ static_cast<double>(next) / places_per_symbol, 0 });
        for (int refit = 0; refit < (paths.size() > 1 ? refits : 1); ++refit)
            for (path& way : paths) {
                const int own = place_of(way);
                const complex more = rest[last_place + own];
                way.gain += more;
                for (int place = -last_place; place <= last_place; ++place)
                    rest[last_place + place] -= more * pulse.overlap(place - own);
            }

        float strongest = least_power;
        for (int place = -last_place; place <= last_place; ++place) {
            const auto near = [&](const path& way) {
                return std::abs(place - place_of(way)) < least_gap;
            };
            if (const float power = std::norm(rest[last_place + place]);
                power > strongest && std::none_of(paths.begin(), paths.end(), near)) {
                strongest = power;
                next = place;
            }
        }
        if (strongest == least_power)
            break;
    }
    return paths;
}

} // namespace

double multipath::delay_spread() const
{
    double power = 0, first = 0, second = 0;
    for (const auto& [delay, gain] : paths) {
        power += std::norm(gain);
        first += std::norm(gain) * delay;
        second += std::norm(gain) * delay * delay;
    }
    return std::sqrt(std::max(second / power - std::pow(first / power, 2), 0.0));
}

multipath
find_echoes(const rake& input, symbol_clock clock, std::vector<complex> expected)
{
    // The paths are those of the air, where the symbols still have their quarter turns.
    const pulse_shape& pulse = input.filter.pulse();
    const rake unturned{ input.filter, input.samples };
    for (std::size_t i = 0; i < expected.size(); ++i)
        expected[i] *= quarter_turns(input.sense * int64_t(i));
    const auto energy_of = [](const complex* x, std::size_t count) {
        complex sum;
        volk_32fc_x2_conjugate_dot_prod_32fc(&sum, x, x, count);
        return sum.real();
    };
    const float energy = energy_of(expected.data(), expected.size());
    if (!(energy > 0))
        return {};

    std::vector<complex> response(2 * last_place + 1);
    float power = 0;
    for (std::size_t phase = 0; phase < places_per_symbol; ++phase) {
        const auto y = unturned.symbols(
            clock,
            expected.size() + 2 * max_echo_delay - (phase > 0),
            static_cast<double>(phase) / places_per_symbol - max_echo_delay);
        power += energy_of(&y[max_echo_delay], expected.size()) /
                 (places_per_symbol * expected.size());
        for (std::size_t place = phase; place < response.size();
             place += places_per_symbol) {
            volk_32fc_x2_conjugate_dot_prod_32fc(&response[place],
                                                 &y[place / places_per_symbol],
                                                 expected.data(),
                                                 expected.size());
            response[place] /= energy;
        }
    }

    remove_side_lobes(pulse, expected, energy, response);
    multipath found{ pursue(
        pulse, std::move(response), least_path_nats * power / energy) };
    const float gain = rake_response(pulse, found.paths, 0).real();
    if (found.paths.size() == 1 || !(gain > 0))
        return {};
    for (path& way : found.paths)
        way.gain /= std::sqrt(gain);
    const auto known = std::count_if(
        expected.begin(), expected.end(), [](complex x) { return x != 0.0F; });
    const float signal = gain * energy / known;
    found.noise_share =
        std::max<float>(power / signal - pulse.filtered_power(), least_noise_share);
    for (int lag = -response_lags; lag <= response_lags; ++lag)
        found.response.push_back(rake_response(pulse, found.paths, lag) *
                                 quarter_turns(-input.sense * lag));
    // The symbols of GMSK overlap in the imaginary part, which carries no data. So only
    // the real part is equalised, and only its half of the noise counts.
    if (input.sense != 0) {
        for (complex& tap : found.response)
            tap = tap.real();
        found.noise_share /= 2;
    }
    return found;
}

equaliser::equaliser()
    : d_forward(filter_size, fourier_transform::forward),
      d_reverse(filter_size, fourier_transform::reverse)
{
}

void equaliser::apply(const multipath& channel, std::vector<complex>& symbols)
{
    if (channel.paths.size() == 1)
        return;
    std::fill_n(d_forward.input(), filter_size, 0);
    for (int lag = -response_lags; lag <= response_lags; ++lag)
        d_forward.input()[(lag + filter_size) % filter_size] =
            channel.response[response_lags + lag];
    d_forward.execute();
    for (int bin = 0; bin < filter_size; ++bin)
        d_reverse.input()[bin] =
            1 / (std::max(d_forward.output()[bin].real(), 0.0F) + channel.noise_share);
    d_reverse.execute();

    const std::vector<complex> before = symbols;
    const complex* taps = d_reverse.output();
    const int size = symbols.size();
    for (int lag = 1 - filter_size / 2; lag < filter_size / 2; ++lag)
        if (const complex tap = taps[(lag + filter_size) % filter_size] / taps[0].real();
            lag != 0 && std::norm(tap) > least_tap * least_tap)
            for (int i = std::max(lag, 0); i < std::min(size + lag, size); ++i)
                symbols[i] += tap * before[i - lag];
}

} // namespace gr::reedmuller
