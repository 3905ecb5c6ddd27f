// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

#include <cstdint>

namespace gr::reedmuller {

//! A sliding buffer that keeps the latest samples of a stream. A sample is addressed by
//! its number in the stream.
class sample_history
{
public:
    void append(const std::vector<complex>& samples);

    //! The number of the next sample to come.
    int64_t end() const { return d_first + d_samples.size(); }

    /*!
     * \brief Copies `count` samples from `first` on.
     *
     * Samples that lie before the stream, or have not arrived yet, are 0.
     * \return where the samples from the stream start in `out`, and their number.
     */
    std::pair<complex*, std::size_t>
    copy(int64_t first, std::size_t count, std::vector<complex>& out) const;

    void forget_before(int64_t sample);

private:
    int64_t d_first = 0;
    std::vector<complex> d_samples;
};

} // namespace gr::reedmuller
