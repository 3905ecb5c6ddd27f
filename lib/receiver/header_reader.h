// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/format.h"
#include "receiver/burst_samples.h"
#include "receiver/carrier_path.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller {

//! Estimates the paths of a burst from the known symbols at its start.
//! \param input a rake with only the strongest path, over samples without their carrier.
multipath learn_paths(const rake& input, symbol_clock clock, std::vector<complex> known);

/*!
 * \brief Decodes the header from the samples after a detected preamble.
 *
 * It follows the carrier, and takes the timing from the preamble. If the header's CRC
 * fails, it tries again with an equaliser, and along other paths of the carrier.
 */
class header_reader
{
public:
    struct found {
        frame_format::header fields;
        bool sure;  //!< Whether this header cannot have come from noise.
        float esn0; //!< As a ratio.
        detection
            start{}; //!< With a refined time, and at the first prefix that was read.
        carrier_path carrier{};
    };

    header_reader();

    //! Decodes the header from the sum of `prefixes` copies of the prefix.
    //! \return nothing if no header is valid.
    std::optional<found>
    read(burst_filters& filters, const detection& start, std::size_t prefixes);

    //! Finds the first copy of a repeated prefix, given the detection of any copy.
    //! \return nothing if the prefix is not repeated.
    std::optional<detection> first_of_repeats(burst_filters& filters,
                                              const detection& one);

private:
    std::optional<found> read_along(carrier_path carrier,
                                    const clean_burst& burst,
                                    const std::vector<complex>& known);
    std::optional<found> decode(const std::vector<complex>& symbols,
                                const std::vector<complex>& known,
                                modulation_type modulation);

    equaliser d_equaliser;
    fourier_transform d_fft;
    decoder d_decoder;
};

} // namespace gr::reedmuller
