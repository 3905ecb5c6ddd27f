// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/decoder_options.h>

#include <atomic>
#include <memory>
#include <vector>

namespace gr::reedmuller {

//! The range of probabilities in which the threshold has been checked.
constexpr double min_threshold_probability = 1e-12;
constexpr double max_threshold_probability = 0.5;

/*!
 * \brief The paper's SNR threshold for one length and probability, over all SNRs.
 *
 * It is stated as a cost, which is minus the metric.
 */
class threshold_table
{
public:
    //! Tables take milliseconds to make, so decoders with the same settings share one.
    static std::shared_ptr<const threshold_table>
    get(std::size_t n, double probability, threshold_method method);

    threshold_table(std::size_t n, double probability, threshold_method method);

    //! The cost that the sent word exceeds with the table's probability, in units of
    //! the noise's standard deviation.
    double cost(double snr_db) const;

private:
    double entry(std::size_t i) const;

    const std::size_t d_n;
    const double d_probability;
    const threshold_method d_method;
    mutable std::vector<std::atomic<double>> d_costs; //!< NaN until it is first needed.
};

//! The threshold that a decoder's options give at a noise level.
class level_threshold
{
public:
    //! The options must be resolved.
    level_threshold(std::size_t n, const decoder_options& options);

    //! In the units of y. It is infinity if the threshold is off, or the level is
    //! unknown.
    float cost(const noise_level& noise) const;

private:
    std::shared_ptr<const threshold_table> d_table;
};

} // namespace gr::reedmuller
