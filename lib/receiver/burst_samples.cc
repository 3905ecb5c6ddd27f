// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/burst_samples.h"

#include "receiver/impulses.h"
#include "receiver/mixer.h"

namespace gr::reedmuller {
namespace {

//! The fewest samples per symbol that a burst is decimated to. Its band is then wide
//! enough for a movement of 0.6 symbol rates.
constexpr double least_period = 4;
//! A band is not made wider if the burst would then have more samples than this.
constexpr double most_burst_samples = 2e6;
//! A step or a bend may come after the prefix, which gave the expected movement.
constexpr double unexpected_movement = 0.4;

// The corrections of the timing move the clock by less than this many symbols, except in
// a burst that is lost anyway. For such a burst there are some zeros to spare.
constexpr double timing_symbols = 2, spare_symbols = 3;

} // namespace

burst_filters::set::set(std::size_t factor, double wide_period, const pulse_shape& pulse)
    : narrowing(factor),
      period(wide_period / factor),
      matched(pulse, period),
      cleaning(period)
{
}

burst_filters::burst_filters(const baseband& input,
                             double period,
                             const pulse_shape& pulse)
    : d_input(input), d_period(period), d_pulse(pulse)
{
    const set& narrowest = for_burst(0, pulse_half_width);
    d_margin = (timing_symbols + max_echo_delay) * period +
               narrowest.narrowing.half_length() +
               narrowest.matched.half_length() * narrowest.narrowing.factor();
}

burst_filters::set& burst_filters::for_burst(std::size_t symbols, double half_width)
{
    auto factor = static_cast<std::size_t>(std::max(d_period / least_period, 1.0));
    while (factor > decimator::factor_for(half_width / d_period) &&
           2 * symbols * d_period / factor < most_burst_samples)
        factor /= 2;
    return d_sets.try_emplace(factor, factor, d_period, d_pulse).first->second;
}

int64_t burst_filters::first_sample(double time) const
{
    return std::floor(time - d_margin - spare_symbols * d_period);
}

int64_t burst_filters::end_sample(double time, std::size_t symbols, double drift) const
{
    return std::ceil(time + symbols * d_period * (1 + drift) + d_margin);
}

burst_samples::burst_samples(burst_filters& filters,
                             const detection& start,
                             std::size_t symbols,
                             double movement)
    : d_input(filters.input()),
      d_filters(
          filters.for_burst(symbols, pulse_half_width + movement + unexpected_movement)),
      d_half_width(std::min(pulse_half_width + movement, d_filters.period / 2)),
      d_first(filters.first_sample(start.time) + d_filters.narrowing.half_length()),
      d_frequency(start.frequency / filters.period()),
      d_clock{ (start.time - d_first) / d_filters.narrowing.factor(), d_filters.period },
      d_sense(start.sense),
      d_size((filters.end_sample(start.time + spare_symbols * filters.period(),
                                 symbols,
                                 symbol_clock::widest_drift) -
              d_first) /
             d_filters.narrowing.factor())
{
}

int64_t burst_samples::next_sample() const
{
    const decimator& narrowing = d_filters.narrowing;
    return d_first + int64_t(d_samples.size() * narrowing.factor()) -
           int64_t(narrowing.half_length());
}

void burst_samples::collect()
{
    constexpr std::size_t piece = 1024; // Its input then stays in the processor's cache.
    const decimator& narrowing = d_filters.narrowing;
    std::vector<complex> wide;
    while (d_samples.size() < d_size) {
        const int64_t first = next_sample(),
                      beyond = d_input.samples.end() - first - int64_t(narrowing.span(1));
        if (beyond < 0)
            return;
        const std::size_t count = std::min(
            { piece, d_size - d_samples.size(), beyond / narrowing.factor() + 1 });
        wide.resize(narrowing.span(count));
        const auto [samples, size] =
            d_input.samples.copy(first, wide.size(), wide.data());
        if (narrowing.factor() > 1) // The filter would spread an impulse out.
            blank_impulses(samples, size);
        derotate(wide.data(), wide.size(), d_frequency, d_frequency * (first - d_first));
        d_samples.resize(d_samples.size() + count);
        narrowing.filter(wide.data(), count, &d_samples[d_samples.size() - count]);
    }
}

clean_burst burst_samples::cleaned()
{
    collect();
    const auto factor = static_cast<int64_t>(d_filters.narrowing.factor());
    const std::size_t before_stream =
        std::clamp<int64_t>(-d_first / factor, 0, d_samples.size());
    std::optional<double> dc = d_input.dc_frequency;
    if (dc)
        dc = std::remainder(*dc - d_frequency, 1) * factor;
    std::vector<complex> samples(d_size);
    std::copy(d_samples.begin() + before_stream,
              d_samples.end(),
              samples.begin() + before_stream);
    const std::size_t carriers = d_filters.cleaning
                                     .clean(samples.data() + before_stream,
                                            d_samples.size() - before_stream,
                                            dc,
                                            d_half_width)
                                     .carriers;
    return { d_filters.matched, std::move(samples), d_clock,
             d_sense,           d_samples.size(),   carriers };
}

} // namespace gr::reedmuller
