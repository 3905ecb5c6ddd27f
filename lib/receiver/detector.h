// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/channeliser.h"
#include "receiver/cleaner.h"
#include "receiver/correlator.h"
#include "receiver/energy_screen.h"

namespace gr::reedmuller {

/*!
 * \brief Finds the time and frequency of each preamble of one symbol rate in a stream.
 *
 * An energy_screen says which bands may hold a burst. Only their channels are cut out,
 * cleaned and correlated with the preamble. The blocks lie on a fixed grid of the stream.
 */
class detector
{
public:
    //! \param period the samples per symbol.
    //! \param search the frequency range to each side of 0, in cycles per symbol.
    detector(const baseband& input,
             double period,
             double search,
             modulation_type modulation);

    //! The samples that the next look needs.
    int64_t due() const { return end_of_look(d_looks); }

    //! Takes the next look. \return the new preambles, in the order of their times.
    std::vector<detection> look();

    //! No later detection will lie before this sample.
    double searched_to() const;

private:
    int64_t end_of_look(int64_t look) const;
    void search_channel(int centre,
                        const std::vector<int>& bands,
                        std::vector<detection>& found);
    void keep_highest_peaks(std::vector<detection>& peaks) const;

    const double d_period;
    const int d_highest_step;
    const int d_highest_band;
    const float d_middle_threshold;
    const float d_outer_threshold;
    energy_screen d_screen;
    channeliser d_channels;
    cleaner d_cleaner;
    correlator d_correlator;
    int64_t d_looks = 0;
    std::vector<bool> d_searched;    //!< For each band, in this block.
    std::vector<detection> d_recent; //!< Those that a later peak may be a side lobe of.
};

} // namespace gr::reedmuller
