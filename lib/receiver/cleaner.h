// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/tones.h"

namespace gr::reedmuller {

/*!
 * \brief Takes impulses, DC and other stations' narrow signals out of a burst's own band.
 *
 * It keeps no state between calls. So it delays no sample, and bad samples in a stream
 * harm only their neighbours.
 */
class cleaner
{
public:
    struct outcome {
        float scale; //!< What the samples were divided by, for a peak of about 1.
        std::size_t carriers; //!< How many narrow signals were removed.
    };

    explicit cleaner(double samples_per_symbol)
        : d_samples_per_symbol(samples_per_symbol), d_tones(samples_per_symbol)
    {
    }

    //! \param dc_frequency where the radio's DC offset lies, in cycles per sample.
    //! \param half_width the band to each side of 0, in cycles per symbol.
    outcome clean(complex* samples,
                  std::size_t count,
                  std::optional<double> dc_frequency,
                  double half_width);

private:
    const double d_samples_per_symbol;
    tone_remover d_tones;
};

} // namespace gr::reedmuller
