// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/resampler.h"

#include <gnuradio/reedmuller/tuning.h>

#include <optional>

namespace gr::reedmuller {

//! The receiver searches at least this far to each side, in symbol rates.
constexpr double min_search = 0.05;

//! The most samples per symbol that the front end accepts.
constexpr double max_resampled_samples_per_symbol = 65536;

//! What the front end hands on: a signal near 0, at a whole number of samples a symbol.
struct baseband {
    std::size_t samples_per_symbol;
    double search; //!< The search range to each side, in cycles per symbol.
    //! The frequency of the radio's DC offset after mixing, in cycles per sample. It is
    //! empty if the resampler filters the DC offset out.
    std::optional<double> dc_frequency;
};

//! A digital down-converter. It mixes the radio's samples so that the signal is at 0 Hz.
//! It also resamples them, unless a symbol has a whole number of samples, up to 64.
class front_end
{
public:
    //! \throws std::invalid_argument if the samples cannot hold such a signal.
    explicit front_end(const tuning& tuning);

    //! \throws std::invalid_argument if the offset is more than half the sample rate.
    void set_offset(double offset);

    const baseband& output() const { return d_output; }

    //! NaNs, infinities and values that would overflow a filter become 0.
    const std::vector<complex>& process(const complex* samples, std::size_t count);

    //! The time of an output sample, in input samples.
    double input_time(double output) const
    {
        return d_resampler ? d_resampler->input_time(output) : output;
    }

private:
    const double d_sample_rate;
    double d_decimation = 1; //!< Input samples for each output sample.
    double d_offset = 0;     //!< In cycles per input sample.
    double d_phase = 0;      //!< In cycles.
    baseband d_output{};
    std::optional<resampler> d_resampler;
    std::vector<complex> d_samples;
};

} // namespace gr::reedmuller
