// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/decimator.h"
#include "receiver/sample_history.h"

#include <gnuradio/reedmuller/tuning.h>

#include <optional>

namespace gr::reedmuller {

//! The receiver searches at least this far to each side, in symbol rates.
constexpr double min_search = 0.05;

//! The most samples per symbol that the front end accepts.
constexpr double max_resampled_samples_per_symbol = 65536;

//! What the front end hands on: the band that is searched, centred at 0 Hz.
struct baseband {
    sample_history samples;
    double sample_rate = 0; //!< In Hz.
    //! How far to each side the front end leaves the spectrum as it was, in cycles per
    //! sample.
    double flat = 0.5;
    //! The frequency of the radio's DC offset after mixing, in cycles per sample. It is
    //! empty if the decimator filters the DC offset out.
    std::optional<double> dc_frequency;
};

//! The tuning's symbol rates, each once, in the order in which they were given.
std::vector<double> symbol_rates_of(const tuning& given);

//! A digital down-converter. It mixes the radio's samples so that the tuning's offset is
//! at 0 Hz, and decimates them as far as the search allows.
class front_end
{
public:
    //! \throws std::invalid_argument if the samples cannot hold such a signal.
    explicit front_end(const tuning& tuning);

    //! \throws std::invalid_argument if the offset is more than half the sample rate.
    void set_offset(double offset);

    baseband& output() { return d_output; }

    //! Adds to the output. NaNs, infinities and values that would overflow a filter
    //! become 0.
    void process(const complex* samples, std::size_t count);

    //! The time of an output sample, in input samples.
    double input_time(double output) const { return output * d_decimator.factor(); }

private:
    void mix(complex* samples, std::size_t count);

    const double d_sample_rate;
    const decimator d_decimator;
    baseband d_output;
    double d_offset = 0; //!< In cycles per input sample.
    //! The oscillator is a table of turns, times a phase that changes when the table
    //! ends.
    std::vector<complex> d_turns;
    std::size_t d_place = 0;
    double d_phase = 0;             //!< In cycles, at the start of the table.
    std::vector<complex> d_pending; //!< The input that the next outputs need.
};

} // namespace gr::reedmuller
