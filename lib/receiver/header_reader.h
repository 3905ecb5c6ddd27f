// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/format.h"
#include "receiver/burst_samples.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! The paths of a burst, from the known symbols at its start and those as one path gives
//! them.
multipath learn_paths(const rake& input,
                      symbol_clock clock,
                      const std::vector<complex>& symbols,
                      std::vector<complex> known);

//! Reads the header after a detected preamble.
class header_reader
{
public:
    struct found {
        frame_format::header fields;
        detection start; //!< Refined, and at the first head that was read.
        bool sure;       //!< Noise would not have given it.
    };

    header_reader(burst_samples& samples, equaliser& equaliser);

    //! From `heads` in a row, which are added up. \return nothing if there is no valid
    //! header.
    std::optional<found> read(const detection& start, std::size_t heads);

    //! The first of a row of repeated heads, of which this is one; if the others are
    //! there.
    std::optional<detection> first_of_row(const detection& one);

private:
    std::optional<found> decode(const std::vector<complex>& symbols,
                                const std::vector<complex>& known);

    burst_samples& d_samples;
    equaliser& d_equaliser;
    decoder d_decoder;
};

} // namespace gr::reedmuller
