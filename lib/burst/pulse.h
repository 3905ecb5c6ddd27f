// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/burst_modulator.h>
#include <volk/volk_alloc.hh>

#include <complex>
#include <vector>

namespace gr::reedmuller {

using complex = std::complex<float>;

//! A pulse is cut off after this many symbols to each side.
constexpr std::size_t pulse_half_span = 5;

constexpr double roll_off = burst_modulator::roll_off;
//! Half the width of the root raised cosine's spectrum, in symbol rates. That band also
//! holds 99.9% of the power of GMSK.
constexpr double pulse_half_width = (1 + roll_off) / 2;

constexpr int max_samples_per_symbol = 64;

//! \throws std::invalid_argument if it is out of range.
std::size_t checked_samples_per_symbol(int samples_per_symbol);

//! The pulse of one symbol, with an energy of 1. It is a root raised cosine for BPSK and
//! QPSK, and the main pulse of burst/gmsk.h for GMSK.
class pulse_shape
{
public:
    //! The resolution of overlap().
    static constexpr int places_per_symbol = 4;

    static const pulse_shape& of(modulation_type modulation);

    //! Scaled so that symbols of size 1 give a mean power of 1.
    std::vector<float> taps(std::size_t samples_per_symbol) const;

    //! The spectrum, at a frequency in cycles per symbol.
    double response(double frequency) const;

    //! The pulse after its matched filter, at a distance in places from its peak.
    float overlap(int places) const
    {
        const std::size_t distance = std::abs(places);
        return distance < d_overlaps.size() ? d_overlaps[distance] : 0;
    }

    //! What the two neighbours add to a symbol's power after the matched filter.
    float neighbour_power() const
    {
        return 2 * overlap(places_per_symbol) * overlap(places_per_symbol);
    }

    //! The power of random symbols after the matched filter, averaged over all times.
    double filtered_power() const;

private:
    explicit pulse_shape(bool gaussian);

    bool d_gaussian;
    std::vector<float> d_coarse_taps; //!< One a place.
    std::vector<float> d_overlaps;
};

//! The matched filter of a pulse. It gives its output at any time between samples, from
//! a polyphase bank of taps.
class matched_filter
{
public:
    matched_filter(const pulse_shape& pulse, double samples_per_symbol);

    const pulse_shape& pulse() const { return d_pulse; }

    //! How many samples it reads to each side, at most.
    std::size_t half_length() const { return d_length / 2 + 1; }

    //! `time` is in samples. It must be at least half_length() from each end of
    //! `samples`.
    complex at(const complex* samples, double time) const;

private:
    const pulse_shape& d_pulse;
    std::size_t d_length;
    //! The taps of each phase in turn. VOLK 2.5 needs aligned taps, even in its unaligned
    //! kernel.
    volk::vector<float> d_taps;
};

} // namespace gr::reedmuller
