// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/cleaner.h"
#include "receiver/detection.h"
#include "receiver/echoes.h"
#include "receiver/front_end.h"

#include <map>

namespace gr::reedmuller {

//! The samples of one burst at a few samples a symbol, cleaned, and with the detection at
//! 0 Hz.
struct clean_burst {
    const matched_filter& filter;
    std::vector<complex> samples; //!< With a margin for the filters and for a slow clock.
    symbol_clock nominal;         //!< As the detection has it.
    int sense;
    std::size_t arrived; //!< The samples from this one on are zeros.
    std::size_t carriers_removed;
    std::vector<path> paths = { { 0, 1 } };

    //! A rake over these samples, or over a changed copy.
    rake through(const std::vector<complex>& copy) const
    {
        return { filter, copy.data(), sense, paths };
    }

    //! Whether every sample has arrived that `symbols` symbols of `clock` need.
    bool holds(symbol_clock clock, std::size_t symbols) const
    {
        return clock.first + (symbols + max_echo_delay) * clock.period +
                   filter.half_length() <=
               arrived;
    }
};

//! The filters that the bursts of one symbol rate share.
class burst_filters
{
public:
    //! Those for one width of a burst's band.
    struct set {
        set(std::size_t factor, double wide_period, const pulse_shape& pulse);

        const decimator narrowing;
        const double period; //!< The samples per symbol after it.
        const matched_filter matched;
        cleaner cleaning;
    };

    //! \param period the samples per symbol of `input`.
    burst_filters(const baseband& input, double period, const pulse_shape& pulse);

    const baseband& input() const { return d_input; }
    double period() const { return d_period; }

    //! \param half_width the band that is wanted, in symbol rates to each side.
    set& for_burst(std::size_t symbols, double half_width);

    //! The first sample of the input that a burst at this time needs.
    int64_t first_sample(double time) const;

    //! One past the last sample of the input that the first `symbols` of a burst need, if
    //! its clock is slow by the fraction `drift`.
    int64_t end_sample(double time, std::size_t symbols, double drift) const;

private:
    const baseband& d_input;
    const double d_period;
    const pulse_shape& d_pulse;
    std::map<std::size_t, set> d_sets; //!< By the factor of the decimation.
    double d_margin = 0;               //!< In samples of the input.
};

/*!
 * \brief Moves one burst to 0 Hz and decimates it, piece by piece as it arrives.
 *
 * So a long burst in a wide band needs no long history of that band.
 */
class burst_samples
{
public:
    //! \param movement how far the frequency is expected to move, in cycles per symbol.
    burst_samples(burst_filters& filters,
                  const detection& start,
                  std::size_t symbols,
                  double movement = 0);

    //! The first sample of the input that has not been taken yet.
    int64_t next_sample() const;

    //! Takes what has arrived.
    void collect();

    //! The same, and then cleans a copy of all that was taken.
    clean_burst cleaned();

private:
    const baseband& d_input;
    burst_filters::set& d_filters;
    const double d_half_width;
    const int64_t d_first;    //!< The input's sample at the first of ours.
    const double d_frequency; //!< In cycles per sample of the input.
    const symbol_clock d_clock;
    const int d_sense;
    const std::size_t d_size;
    std::vector<complex> d_samples;
};

} // namespace gr::reedmuller
