// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"
#include "receiver/detection.h"
#include "receiver/fft.h"
#include "receiver/preamble_fit.h"

namespace gr::reedmuller {

/*!
 * \brief Finds the preambles in one block of a channel, by FFT correlation.
 *
 * It tries two start times in each symbol. The block gets one forward FFT. Each trial
 * frequency then takes a shift of that spectrum against the preamble's, and one short
 * inverse FFT. A second, differential correlation shows a strong preamble whose carrier
 * moves fast. Each peak gets a closer look from a preamble_fit. The score is normalised
 * by the energy under the preamble, so it depends neither on the signal level nor on a
 * strong burst nearby. GMSK has a preamble for each sense of the deviation.
 */
class correlator
{
public:
    explicit correlator(modulation_type modulation);

    //! Takes the samples of a channeliser's channel, with a peak of about 1.
    void load(const complex* samples);

    /*!
     * \brief Adds to `found` what scores more than `needed`. Times are in samples of the
     * channel, and frequencies are from its centre.
     * \param band counted from the centre of the channel.
     * \param lowest, highest the steps to try, counted from the centre of the band.
     */
    void search(
        int band, int lowest, int highest, float needed, std::vector<detection>& found);

private:
    struct preamble {
        int sense;
        volk::vector<complex> spectrum;
        //! For each step of a band: what turns the band's output into a constant.
        std::vector<preamble_fit::symbols> conjugates;
    };

    void filter(const volk::vector<complex>& response, int step);
    void measure_energy(int step);
    void correlate_turns();
    complex turn_at(int start) const;
    const std::vector<int>& peaks_of(float score);
    void fit(const detection& peak,
             const preamble_fit::symbols& conjugate,
             float needed,
             std::vector<detection>& found) const;

    fourier_transform d_forward;
    fourier_transform d_reverse;
    fourier_transform d_turning;
    const preamble_fit d_fit;
    std::vector<preamble> d_preambles;
    volk::vector<complex> d_turns; //!< The spectrum of the preamble's turns.
    //! A filter that passes the pulse at every frequency step of a band.
    volk::vector<complex> d_band;
    volk::vector<complex> d_spectrum; //!< The block's, from the lowest frequency on.
    //! The output of the band's filter: first on the symbols, then between them.
    std::vector<complex> d_filtered;
    std::vector<float> d_energy; //!< The energy under the preamble, for each start.
    volk::vector<float> d_power;
    std::vector<int> d_peaks;
};

} // namespace gr::reedmuller
