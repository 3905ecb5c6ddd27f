// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/front_end.h"
#include "receiver/sample_history.h"
#include "receiver/tones.h"

namespace gr::reedmuller {

/*!
 * \brief Hands out samples without impulses, DC and other stations' carriers.
 *
 * It reads from the sample history, blanks the impulses, and estimates and subtracts each
 * tone. It keeps no state between calls. So it delays no sample, and bad samples in a
 * stream harm only their neighbours.
 */
class cleaner
{
public:
    cleaner(const baseband& stream, const sample_history& history)
        : d_stream(stream), d_history(history), d_tones(stream.samples_per_symbol)
    {
    }

    std::size_t samples_per_symbol() const { return d_stream.samples_per_symbol; }
    int64_t end() const { return d_history.end(); }

    //! As sample_history::copy(), but scaled to a peak of about 1 or less.
    //! \return how many carriers were removed.
    std::size_t
    copy(int64_t first, std::size_t count, band within, std::vector<complex>& out);

private:
    const baseband& d_stream;
    const sample_history& d_history;
    tone_remover d_tones;
};

} // namespace gr::reedmuller
