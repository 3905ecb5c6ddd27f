// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"
#include "receiver/fft.h"

#include <optional>

namespace gr::reedmuller {

/*!
 * \brief Subtracts a steady tone of a known frequency, in cycles per sample, if there is
 * one.
 *
 * The tone's amplitude is a weighted mean over pieces of `piece` samples. Quiet pieces
 * weigh more, so that the mean of a strong burst nearby is not taken for the tone.
 */
void remove_steady_tone(complex* samples,
                        std::size_t count,
                        double frequency,
                        std::size_t piece);

/*!
 * \brief Removes other stations' narrow signals, from a bare carrier up to a tenth of our
 * symbol rate in width.
 *
 * It finds each as a peak in the periodogram, and subtracts a moving average at that
 * frequency (a notch filter). The wider the peak, the shorter is the average.
 */
class tone_remover
{
public:
    explicit tone_remover(double samples_per_symbol);

    //! \param half_width how far to look to each side of 0, in cycles per symbol.
    //! \return the largest number of signals that any one window held.
    std::size_t remove(complex* samples, std::size_t count, double half_width);

private:
    struct peak {
        double bin; //!< Of its centre.
        int bins;   //!< Its width.
    };

    std::size_t clean_window(std::size_t count, double half_width);
    double filled_share(std::size_t count);
    float floor_around(int first, int bins) const;
    std::optional<peak> strongest_peak(double half_width, double filled);

    const double d_samples_per_symbol;
    fourier_transform d_fft; //!< Its input buffer holds the current window.
    std::vector<complex> d_original;
    std::vector<float> d_power;
    std::vector<float> d_sums;   //!< Of neighbouring bins.
    std::vector<float> d_halves; //!< The same for half as many bins.
    std::vector<float> d_groups; //!< The mean power of each group of bins.
};

} // namespace gr::reedmuller
