// SPDX-License-Identifier: GPL-3.0-or-later

#include "noise/threshold.h"

#include "noise/cost_distribution.h"
#include "noise/validity.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <tuple>

namespace gr::reedmuller {
namespace {

constexpr double lowest_snr_db = -30;
constexpr double highest_snr_db = 20; // Past it the threshold is zero.
constexpr double step_db = 0.5;

// A threshold set 1 dB too high rejects the sent word 8% of the time, so an estimated
// SNR is lowered by this many of its standard deviations.
constexpr double back_off = 3;

double
cost_quantile(std::size_t n, double snr, double probability, threshold_method method)
{
    const cost_distribution cost(n, snr);
    return method == threshold_method::exact ? cost.upper_quantile(probability)
                                             : cost.normal_upper_quantile(probability);
}

} // namespace

double metric_threshold(std::size_t n,
                        double noise_variance,
                        double probability,
                        threshold_method method)
{
    require_between("n", n, 1, 65536);
    require(noise_variance > 0 && std::isfinite(noise_variance),
            "noise_variance must be positive and finite, not ",
            noise_variance);
    require_between(
        "probability", probability, min_threshold_probability, max_threshold_probability);
    const double llr_deviation = 2 / std::sqrt(noise_variance);
    return 0 - llr_deviation * cost_quantile(n, 1 / noise_variance, probability, method);
}

std::shared_ptr<const threshold_table>
threshold_table::get(std::size_t n, double probability, threshold_method method)
{
    constexpr std::size_t most_tables = 256;
    static std::mutex mutex;
    static std::map<std::tuple<std::size_t, double, threshold_method>,
                    std::shared_ptr<const threshold_table>>
        tables;

    const std::lock_guard lock(mutex);
    if (tables.size() > most_tables)
        tables.clear();
    auto& table = tables[{ n, probability, method }];
    if (!table)
        table = std::make_shared<threshold_table>(n, probability, method);
    return table;
}

threshold_table::threshold_table(std::size_t n,
                                 double probability,
                                 threshold_method method)
    : d_n(n),
      d_probability(probability),
      d_method(method),
      d_costs(std::lround((highest_snr_db - lowest_snr_db) / step_db) + 1)
{
    for (auto& cost : d_costs)
        cost = NAN;
    // A packet_code meets ever new lengths, and needs few entries of each.
    for (std::size_t i = 0; (n & (n - 1)) == 0 && i < d_costs.size(); ++i)
        entry(i);
}

double threshold_table::entry(std::size_t i) const
{
    if (std::isnan(d_costs[i].load())) {
        const double snr_db = lowest_snr_db + step_db * i;
        d_costs[i] =
            cost_quantile(d_n, std::pow(10, snr_db / 10), d_probability, d_method);
    }
    return d_costs[i];
}

double threshold_table::cost(double snr_db) const
{
    const double place =
        (std::clamp(snr_db, lowest_snr_db, highest_snr_db) - lowest_snr_db) / step_db;
    const auto i = std::min(static_cast<std::size_t>(place), d_costs.size() - 2);
    return entry(i) + (place - i) * (entry(i + 1) - entry(i));
}

level_threshold::level_threshold(std::size_t n, const decoder_options& options)
{
    if (*options.threshold_probability > 0)
        d_table = threshold_table::get(
            n, *options.threshold_probability, options.threshold_method);
}

float level_threshold::cost(const noise_level& noise) const
{
    if (!d_table || !is_known(noise))
        return std::numeric_limits<float>::infinity();
    const double amplitude = noise.amplitude, margin_db = back_off * noise.uncertainty_db;
    const double variance = noise.noise_variance * std::pow(10, margin_db / 10);
    return std::sqrt(variance) *
           d_table->cost(10 * std::log10(amplitude * amplitude / variance));
}

} // namespace gr::reedmuller
