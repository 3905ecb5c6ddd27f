// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

namespace gr::reedmuller {

//! One propagation path from transmitter to receiver.
struct path {
    double delay; //!< In symbols.
    complex gain;
};

//! When the symbols of a burst peak, in samples.
struct symbol_clock {
    //! The fastest drift that is searched for. Some sound cards are several 100 ppm off.
    static constexpr double max_drift = 500e-6;
    //! An estimate of that drift may be this large.
    static constexpr double widest_drift = 700e-6;

    double first;
    double period;
};

//! j to the power of `quarters`.
inline complex quarter_turns(int64_t quarters)
{
    constexpr complex turns[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
    return turns[quarters & 3];
}

//! A rake receiver: it gives the symbols of a burst from its samples. Each path has a
//! matched filter, and their outputs are added by maximum-ratio combining.
struct rake {
    const matched_filter& filter;
    const complex* samples;
    //! The quarter turns from one symbol to the next: 0 for BPSK and QPSK, 1 for GMSK,
    //! and -1 for GMSK whose deviation is inverted.
    int sense = 0;
    std::vector<path> paths = { { 0, 1 } };

    //! The combined output at a time, which is given in symbols.
    complex at(symbol_clock clock, double time) const
    {
        complex sum;
        for (const auto& [delay, gain] : paths)
            sum += std::conj(gain) *
                   filter.at(samples, clock.first + (time + delay) * clock.period);
        return sum;
    }

    //! Symbol i without its quarter turns, taken `shift` symbols late.
    complex symbol(symbol_clock clock, int64_t i, double shift = 0) const
    {
        const complex y = at(clock, shift + i);
        return sense == 0 ? y : y * quarter_turns(-sense * i);
    }

    std::vector<complex>
    symbols(symbol_clock clock, std::size_t count, double shift = 0) const
    {
        std::vector<complex> result(count);
        for (std::size_t i = 0; i < count; ++i)
            result[i] = symbol(clock, i, shift);
        return result;
    }
};

} // namespace gr::reedmuller
