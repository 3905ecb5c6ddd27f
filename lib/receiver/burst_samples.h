// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/carrier.h"
#include "receiver/detector.h"
#include "receiver/echoes.h"

#include <cmath>

namespace gr::reedmuller {

//! Holds the samples of one burst: cut from the cleaned stream with a margin for the
//! filters, and mixed down so that the carrier is at 0 Hz.
class burst_samples
{
public:
    burst_samples(cleaner& input, const pulse_shape& pulse)
        : d_input(input), d_filter(pulse, input.samples_per_symbol())
    {
    }

    //! The first sample that a burst at this time needs.
    int64_t first_sample(double time) const { return std::floor(time - margin()); }

    //! One past the last sample that the first `symbols` of a burst need, if its clock is
    //! slow by the fraction `drift`.
    int64_t end_sample(double time, std::size_t symbols, double drift) const
    {
        return std::ceil(time + symbols * period() * (1 + drift) + margin());
    }

    double period() const { return d_input.samples_per_symbol(); }

    //! Copies the samples of a burst from the stream, and mixes them down to 0 Hz.
    //! \return the symbol clock, counted from the start of the copy.
    symbol_clock fetch(const detection& start, std::size_t symbols)
    {
        const int64_t first = first_sample(start.time);
        d_carriers =
            d_input.copy(first,
                         end_sample(start.time, symbols, symbol_clock::max_drift) - first,
                         { start.frequency, pulse_half_width },
                         d_samples);
        d_arrived = d_input.end() - first;
        d_sense = start.sense;
        const symbol_clock clock{ start.time - first, period() };
        remove({ start.frequency }, clock);
        return clock;
    }

    //! Removes a carrier whose frequency and drift are given per symbol of `clock`.
    void remove(carrier turn, symbol_clock clock)
    {
        const double drift = turn.drift / (clock.period * clock.period);
        derotate(d_samples,
                 { turn.frequency / clock.period - drift * clock.first, drift });
    }

    //! Whether the last fetch() found every sample that `symbols` symbols of `clock`
    //! need.
    bool holds(symbol_clock clock, std::size_t symbols) const
    {
        return clock.first + (symbols + max_echo_delay) * clock.period +
                   d_filter.half_length() <=
               d_arrived;
    }

    //! A rake with a single path over these samples. It is valid until the next fetch().
    rake filtered() const { return { d_filter, d_samples.data(), d_sense }; }

    std::size_t carriers_removed() const { return d_carriers; }

private:
    //! The extra samples to each side of a burst, which the matched filter, the echoes
    //! and the corrections of the timing need.
    double margin() const
    {
        // All the corrections of the timing together move the clock by less than this.
        constexpr double timing_symbols = 2;
        return (timing_symbols + max_echo_delay) * period() + d_filter.half_length();
    }

    cleaner& d_input;
    const matched_filter d_filter;
    std::vector<complex> d_samples;
    //! How many samples had arrived at the last fetch(), counted from d_samples[0].
    int64_t d_arrived = 0;
    std::size_t d_carriers = 0;
    int d_sense = 0;
};

} // namespace gr::reedmuller
