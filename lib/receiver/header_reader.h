// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/format.h"
#include "receiver/burst_samples.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! Estimates the paths of a burst from the known symbols at its start.
//! \param symbols those symbols as received through the strongest path alone.
multipath learn_paths(const rake& input,
                      symbol_clock clock,
                      const std::vector<complex>& symbols,
                      std::vector<complex> known);

/*!
 * \brief Decodes the header from the samples after a detected preamble.
 *
 * It takes timing, frequency and phase from the preamble and the pilots (data-aided
 * synchronisation). If the header's CRC fails, it tries again with an equaliser.
 */
class header_reader
{
public:
    struct found {
        frame_format::header fields;
        detection start;    //!< Refined, and at the first prefix that was read.
        bool sure;          //!< The decoder was too sure for this header to be noise.
        float strength = 0; //!< The preamble's amplitude, beside others of the same time.
    };

    header_reader(burst_samples& samples, equaliser& equaliser);

    //! Decodes the header from the sum of `prefixes` copies of the prefix.
    //! \return nothing if no header is valid.
    std::optional<found> read(const detection& start, std::size_t prefixes);

    //! Finds the first copy of a repeated prefix, given the detection of any copy.
    //! \return nothing if the prefix is not repeated.
    std::optional<detection> first_of_repeats(const detection& one);

private:
    std::optional<found> decode(std::vector<complex> symbols,
                                const std::vector<complex>& known,
                                modulation_type modulation);

    burst_samples& d_samples;
    equaliser& d_equaliser;
    decoder d_decoder;
};

} // namespace gr::reedmuller
