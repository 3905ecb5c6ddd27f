// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

#include <gnuradio/filter/pfb_arb_resampler.h>
#include <gnuradio/reedmuller/api.h>

namespace gr::reedmuller {

//! Changes the sample rate of a stream by any ratio, with GNU Radio's polyphase
//! resampler and a Kaiser low-pass filter. It is exported for reedmuller-tx alone.
class REEDMULLER_API resampler
{
public:
    //! All three arguments have the same unit. Frequencies within +-passband come through
    //! unchanged.
    resampler(double in_rate, double out_rate, double passband);

    //! The samples must be finite.
    std::vector<complex> process(const complex* samples, std::size_t count);

    //! The time of an output sample, in input samples.
    double input_time(double output) const { return d_first_time + output * d_step; }

private:
    const double d_step;
    const unsigned d_arms;
    const std::vector<float> d_taps;
    gr::filter::kernel::pfb_arb_resampler_ccf d_filter;
    const double d_first_time;
    //! Aligned, since GNU Radio's filters read back to the last aligned sample.
    volk::vector<complex> d_pending;
};

} // namespace gr::reedmuller
