// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/cleaner.h"
#include "receiver/fft.h"

#include <volk/volk_alloc.hh>

namespace gr::reedmuller {

//! Where a preamble seems to be.
struct detection {
    double time = 0;      //!< When the first symbol peaks, in samples.
    double frequency = 0; //!< In cycles per symbol.
    float score = 0;
    int sense = 0; //!< As in a rake.

    //! Whether the two are so near in frequency that they may be views of one preamble.
    bool shares_band(const detection& other) const;
};

/*!
 * \brief Finds the time and frequency of each preamble in a stream, by FFT correlation.
 *
 * It tries two start times in each symbol. Each block of samples gets one forward FFT.
 * Each trial frequency then takes a shift of that spectrum against the preamble's, and
 * one short inverse FFT. The score is normalised by the energy under the preamble, so it
 * depends neither on the signal level nor on a strong burst nearby. GMSK has a preamble
 * for each sense of the deviation.
 */
class detector
{
public:
    //! \param search the frequency range to each side of 0, in cycles per symbol.
    detector(cleaner& input, double search, modulation_type modulation);

    //! Finds every preamble whose header has arrived too, in the order of their times.
    std::vector<detection> search();

    //! No later detection will lie before this sample.
    double searched_to() const { return d_peaks.empty() ? d_next : d_peaks[0].time; }

private:
    struct preamble {
        int sense;
        volk::vector<complex> spectrum;
    };

    void search_block();
    void keep_highest_peaks();
    bool weigh_down_loud_stretches();
    void transform();
    void filter(const volk::vector<complex>& response, int step);
    void measure_energy(int step);
    void correlate(const preamble& wanted, int step);

    cleaner& d_input;
    const int64_t d_samples_per_symbol;
    const int d_highest_step;
    fourier_transform d_forward;
    fourier_transform d_reverse;
    std::vector<preamble> d_preambles;
    //! A filter that passes the pulse at every frequency step of a band.
    volk::vector<complex> d_band;
    int64_t d_next = 0; //!< The first start to try in the next block.
    std::vector<complex> d_samples;
    //! The block's spectrum, from the lowest frequency that is needed.
    volk::vector<complex> d_spectrum;
    std::vector<float> d_energy; //!< The energy under the preamble, for each start.
    volk::vector<float> d_power;
    //! The peaks that a later, higher peak of the same preamble may still replace.
    std::vector<detection> d_peaks;
};

} // namespace gr::reedmuller
