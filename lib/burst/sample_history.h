// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/front_end.h"

#include <cstdint>

namespace gr::reedmuller {

//! The latest samples of a stream, by their number in it.
class sample_history
{
public:
    explicit sample_history(const baseband& band) : d_band(band) {}

    void append(const std::vector<complex>& samples);

    //! The number of the next sample to come.
    int64_t end() const { return d_first + d_samples.size(); }

    /*!
     * \brief Copies `count` samples from `first` on, without DC and with a peak of 1 or
     * less.
     *
     * Those before the stream or not yet there are 0.
     */
    void copy(int64_t first, std::size_t count, std::vector<complex>& out) const;

    void forget_before(int64_t sample);

private:
    const baseband d_band;
    int64_t d_first = 0;
    std::vector<complex> d_samples;
};

} // namespace gr::reedmuller
