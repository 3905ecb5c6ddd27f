// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/fft.h"
#include "receiver/front_end.h"

#include <deque>

namespace gr::reedmuller {

/*!
 * \brief The cheap first stage of the receiver: says in which bands there may be a burst.
 *
 * It measures the energy that a matched filter passes in each band, over the length of a
 * prefix (a radiometer). A band is ruled out only if the bands around it are flat noise,
 * and it is no louder than they are. The floor thus comes from the same moment, so an
 * AGC, the start of a recording and bursts without a gap cannot raise it. Where the floor
 * is in doubt, as on a steep slope or in a crowd, every band is searched.
 */
class energy_screen
{
public:
    //! \param period the samples per symbol. \param highest_band the last to each side of
    //! 0.
    energy_screen(const baseband& input,
                  double period,
                  int highest_band,
                  const pulse_shape& pulse);

    /*!
     * \brief Looks at the symbols before sample `end`, which advances by
     * search_grid::look_symbols with each call. \return for each band, from the lowest
     * on, whether it must be searched.
     */
    const std::vector<bool>& look(double end);

private:
    std::vector<float> spectrum_before(double end);
    void level_lines();
    float floor_around(int band) const;

    const baseband& d_input;
    const double d_period;
    const int d_highest_band;
    const int d_measured_bands; //!< To each side, with those that only give the floor.
    fourier_transform d_fft;
    const double d_bins_per_band;
    const int d_half_bins; //!< The bins that are kept, to each side of 0.
    volk::vector<float> d_window;
    volk::vector<float> d_filter; //!< The matched filter's power in each bin.
    float d_deviation = 0;        //!< Of a band's energy in noise, over its mean.
    float d_threshold = 0;        //!< In such deviations.
    std::deque<std::vector<float>> d_spectra; //!< One for each of the latest looks.
    std::vector<float> d_power;
    std::vector<float> d_energies;
    std::vector<bool> d_open;
};

} // namespace gr::reedmuller
