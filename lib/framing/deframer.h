// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "framing/sync_correlator.h"

#include <deque>
#include <optional>

namespace gr::reedmuller {

/*!
 * \brief Cuts the codewords that follow a sync word out of a stream of soft values.
 *
 * It searches at every place, also inside a frame, and each peak of the correlation gives
 * a frame. So frames may overlap, and a false match hides no true one. How the stream is
 * cut into calls does not change the result.
 */
class deframer
{
public:
    //! \throws std::invalid_argument as parse_sync_word() does.
    deframer(std::size_t n,
             const std::string& sync_word,
             modulation_type modulation,
             bool scramble);

    struct frame {
        uint64_t start;            //!< Where the codeword starts among the values pushed.
        double correlation;        //!< The correlation of its sync word.
        std::vector<float> values; //!< n of them, with signs and order corrected.
    };

    //! Takes more values, and returns the frames that they complete.
    std::vector<frame> push(const float* values, std::size_t count);

    std::size_t sync_bits() const { return d_correlator.size(); }

    //! No later frame has a sync word that starts before this.
    uint64_t first_open_place() const;

private:
    const float* at(uint64_t place) const { return &d_values[place + 1 - d_dropped]; }
    void keep_if_peak(const sync_match& match);
    bool is_complete(const sync_match& match) const;
    bool is_inside_frame(const sync_match& match) const;
    bool is_chance_in_data(const sync_match& match) const;
    frame cut_out(const sync_match& match) const;

    const std::size_t d_n;
    const std::vector<uint8_t> d_mask; //!< A 1 for each value that the framer inverted.
    sync_correlator d_correlator;
    std::vector<float> d_values{ 0 }; //!< The stream from position d_dropped - 1 on.
    uint64_t d_dropped = 0;
    uint64_t d_pushed = 0;
    uint64_t d_searched = 0;
    //! Matches that wait for the rest of their frame.
    std::deque<sync_match> d_waiting;
    std::optional<sync_match> d_outer; //!< The last frame that began inside no other.
};

} // namespace gr::reedmuller
