// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/sample_history.h"

#include <gnuradio/fft/fft.h>
#include <volk/volk_alloc.hh>

#include <array>

namespace gr::reedmuller {

//! Where a preamble seems to be.
struct detection {
    double time = 0;      //!< Of the first symbol's peak, in samples.
    double frequency = 0; //!< In cycles per symbol.
    float score = 0;
};

/*!
 * \brief Correlates a stream with the preamble, twice a symbol and at every frequency.
 *
 * The score is normalised by the energy under the preamble, and the mean is taken out of
 * both. So neither the level, nor a strong burst next door, nor DC moves it.
 */
class detector
{
public:
    explicit detector(std::size_t samples_per_symbol);

    //! Searches as far as the samples allow, which stops less than a header from the end.
    std::vector<detection> search(const sample_history& history);

    //! Nothing that is yet to be found lies before this sample.
    int64_t searched_to() const { return d_next - 2 * d_samples_per_symbol; }

private:
    static constexpr std::size_t fft_size = 256;

    void correlate(std::size_t half);
    void measure_energy(const complex* symbols);

    const int64_t d_samples_per_symbol;
    const matched_filter d_filter;
    gr::fft::fft_complex_fwd d_forward;
    gr::fft::fft_complex_rev d_reverse;
    std::vector<volk::vector<complex>> d_templates; //!< Spectra, by frequency.
    int64_t d_next = 0; //!< The first sample of the next block.
    std::vector<complex> d_samples;
    std::vector<float> d_energy;
    volk::vector<float> d_power;
    std::vector<detection> d_block;
    detection d_peak; //!< The best of a run of scores above the threshold.
};

} // namespace gr::reedmuller
