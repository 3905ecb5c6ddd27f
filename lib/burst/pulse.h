// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/burst_modulator.h>
#include <volk/volk_alloc.hh>

#include <complex>
#include <vector>

namespace gr::reedmuller {

using complex = std::complex<float>;

//! The root-raised-cosine pulse is cut off after this many symbols to each side.
constexpr std::size_t pulse_half_span = 5;

constexpr double roll_off = burst_modulator::roll_off;
//! Half the width of the pulse's spectrum, in symbol rates.
constexpr double pulse_half_width = (1 + roll_off) / 2;

constexpr int max_samples_per_symbol = 64;

//! The pulse's spectrum, which is 1 at the centre, at a frequency in cycles per symbol.
double pulse_response(double frequency);

//! The pulse after its matched filter, a raised cosine, at a time in symbols.
double filtered_pulse(double time);

//! \throws std::invalid_argument if it is out of range.
std::size_t checked_samples_per_symbol(int samples_per_symbol);

//! The taps of the pulse, scaled so that symbols of size 1 give a mean power of 1.
std::vector<float> pulse_taps(std::size_t samples_per_symbol);

//! The matched filter of the pulse. It gives its output at any time between samples,
//! from a polyphase bank of taps.
class matched_filter
{
public:
    explicit matched_filter(std::size_t samples_per_symbol);

    //! How many samples it reads to each side, at most.
    std::size_t half_length() const { return d_length / 2 + 1; }

    //! `time` is in samples. It must be at least half_length() from each end of
    //! `samples`.
    complex at(const complex* samples, double time) const;

private:
    std::size_t d_length;
    //! The taps of each phase in turn. VOLK 2.5 needs aligned taps, even in its unaligned
    //! kernel.
    volk::vector<float> d_taps;
};

} // namespace gr::reedmuller
