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

//! A range of frequencies, in cycles per symbol.
struct band {
    double centre;
    double half_width;
};

//! Removes other stations' carriers from samples. It finds each as a peak in the
//! periodogram, and subtracts a moving average at that frequency (a notch filter).
class tone_remover
{
public:
    explicit tone_remover(std::size_t samples_per_symbol);

    //! \return the largest number of carriers that any one window held.
    std::size_t remove(complex* samples, std::size_t count, band within);

private:
    std::size_t clean_window(std::size_t count, band within);
    std::optional<double> strongest_line(band within);

    const std::size_t d_samples_per_symbol;
    fourier_transform d_fft; //!< Its input buffer holds the current window.
    std::vector<complex> d_original;
    std::vector<float> d_power;
};

} // namespace gr::reedmuller
