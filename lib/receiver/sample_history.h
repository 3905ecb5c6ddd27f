// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "burst/pulse.h"

#include <cstdint>

namespace gr::reedmuller {

//! The latest samples of a stream, by their number in it.
class sample_history
{
public:
    void append(const std::vector<complex>& samples);

    //! The number of the next sample to come.
    int64_t end() const { return d_first + d_samples.size(); }

    /*!
     * \brief Copies `count` samples from `first` on. Those before the stream or not yet
     * there are 0. \return where the others start in `out`, and how many they are.
     */
    std::pair<complex*, std::size_t>
    copy(int64_t first, std::size_t count, std::vector<complex>& out) const;

    void forget_before(int64_t sample);

private:
    int64_t d_first = 0;
    std::vector<complex> d_samples;
};

} // namespace gr::reedmuller
