// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

#include <algorithm>
#include <cstdint>
#include <limits>

namespace gr::reedmuller {

//! A sliding buffer that keeps the latest samples of a stream. A sample is addressed by
//! its number in the stream.
class sample_history
{
public:
    //! Makes room for `count` more samples, which the caller fills in.
    complex* append(std::size_t count);

    //! The number of the next sample to come.
    int64_t arrived() const { return d_first + d_samples.size(); }

    //! Hides the samples from this one on. Then what a step of the receiver sees does not
    //! depend on how many samples its caller has brought at once.
    void hide_from(int64_t sample) { d_hidden = sample; }

    //! One past the last sample that copy() sees.
    int64_t end() const { return std::min(arrived(), d_hidden); }

    /*!
     * \brief Copies `count` samples from `first` on.
     *
     * Samples that lie before the stream, or have not arrived yet, are 0.
     * \return where the samples from the stream start in `out`, and their number.
     */
    std::pair<complex*, std::size_t>
    copy(int64_t first, std::size_t count, complex* out) const;

    void forget_before(int64_t sample);

private:
    int64_t d_first = 0;
    int64_t d_hidden = std::numeric_limits<int64_t>::max();
    std::vector<complex> d_samples;
};

} // namespace gr::reedmuller
