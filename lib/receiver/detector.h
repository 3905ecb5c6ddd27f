// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/cleaner.h"

#include <gnuradio/fft/fft.h>
#include <volk/volk_alloc.hh>

namespace gr::reedmuller {

//! Where a preamble seems to be.
struct detection {
    double time = 0;      //!< Of the first symbol's peak, in samples.
    double frequency = 0; //!< In cycles per symbol.
    float score = 0;
};

/*!
 * \brief Finds the time and frequency of each preamble in a stream, by FFT correlation.
 *
 * It tries two times in each symbol. A block is transformed once. Each frequency is then
 * a shift of its spectrum against the preamble's, and one short transform back. The score
 * is normalised by the energy under the preamble, so neither the level nor a strong burst
 * next door moves it.
 */
class detector
{
public:
    //! \param search to each side, in cycles per symbol.
    detector(cleaner& input, double search);

    //! Finds every preamble whose header has arrived too.
    std::vector<detection> search();

    //! Nothing that is yet to be found lies before this sample.
    double searched_to() const { return d_peak.score > 0 ? d_peak.time : d_next; }

private:
    void search_block();
    bool weigh_down_loud_stretches();
    void transform();
    void filter(const volk::vector<complex>& response, int step);
    void measure_energy(int step);
    void correlate(int step);

    cleaner& d_input;
    const int64_t d_samples_per_symbol;
    const int d_highest_step;
    gr::fft::fft_complex_fwd d_forward;
    gr::fft::fft_complex_rev d_reverse;
    volk::vector<complex> d_preamble; //!< Its spectrum.
    volk::vector<complex> d_band;     //!< Passes the pulse at all steps of a band.
    int64_t d_next = 0;               //!< The first start of the next block.
    std::vector<complex> d_samples;
    volk::vector<complex> d_spectrum; //!< From the lowest frequency that is needed.
    std::vector<float> d_energy;      //!< By start.
    volk::vector<float> d_power;
    std::vector<detection> d_block;
    detection d_peak; //!< The best so far of one preamble and its side lobes.
};

} // namespace gr::reedmuller
