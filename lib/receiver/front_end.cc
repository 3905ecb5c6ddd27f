// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/front_end.h"

#include "receiver/mixer.h"
#include "support/require.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {
namespace {

//! How far a carrier may move out of the search during a burst, in symbol rates. A drift
//! of 2e-4 cycles per symbol squared takes 256 bytes at rate 1/4 nearly this far.
constexpr double room_to_move = 2;

//! Each symbol rate takes time and memory of its own.
constexpr std::size_t most_symbol_rates = 16;
//! After decimation. The samples of some thousand symbols are kept, which is then 200 MB.
constexpr double most_samples_per_symbol = 4096;

//! \return the factor of the decimation.
std::size_t check(const tuning& given)
{
    require_between("sample_rate", given.sample_rate, 1e-9, 1e12);
    const std::vector<double> rates = symbol_rates_of(given);
    require_between("the number of symbol rates", rates.size(), 1, most_symbol_rates);
    for (const double rate : rates)
        require_between("symbol_rate",
                        rate,
                        given.sample_rate / max_resampled_samples_per_symbol,
                        given.sample_rate / 2);
    const auto [lowest, highest] = std::minmax_element(rates.begin(), rates.end());
    require_between("search", given.search, 0, burst_demodulator::max_search * *highest);

    const std::size_t factor =
        decimator::factor_for((std::max(given.search, min_search * *highest) +
                               (pulse_half_width + room_to_move) * *highest) /
                              given.sample_rate);
    const double least = given.sample_rate / factor / most_samples_per_symbol;
    require(*lowest >= least,
            "beside the symbol rate ",
            *highest,
            " and with this search, a symbol rate must be at least ",
            least,
            ", not ",
            *lowest);
    return factor;
}

} // namespace

std::vector<double> symbol_rates_of(const tuning& given)
{
    std::vector<double> rates = { given.symbol_rate };
    for (const double rate : given.more_symbol_rates)
        if (std::find(rates.begin(), rates.end(), rate) == rates.end())
            rates.push_back(rate);
    return rates;
}

front_end::front_end(const tuning& tuning)
    : d_sample_rate(tuning.sample_rate),
      d_decimator(check(tuning)),
      d_pending(d_decimator.half_length())
{
    d_output.sample_rate = d_sample_rate / d_decimator.factor();
    if (d_decimator.factor() > 1)
        d_output.flat = decimator::passband;
    set_offset(tuning.offset);
}

void front_end::set_offset(double offset)
{
    require_between("offset", offset, -d_sample_rate / 2, d_sample_rate / 2);
    d_phase += d_offset * d_place;
    d_place = 0;
    d_offset = offset / d_sample_rate;
    constexpr std::size_t table_size = 1024;
    d_turns.assign(table_size, 1);
    derotate(d_turns.data(), table_size, d_offset);

    const double dc = -d_offset * d_decimator.factor();
    d_output.dc_frequency = std::abs(dc) <= 0.5 ? std::optional(dc) : std::nullopt;
}

void front_end::mix(complex* samples, std::size_t count)
{
    if (d_offset == 0 && d_phase == 0)
        return;
    for (std::size_t done = 0, run = 0; done < count; done += run) {
        run = std::min(count - done, d_turns.size() - d_place);
        const complex start(std::polar(1.0, -2 * M_PI * d_phase));
        for (std::size_t i = 0; i < run; ++i)
            samples[done + i] *= start * d_turns[d_place + i];
        d_place = (d_place + run) % d_turns.size();
        if (d_place == 0)
            d_phase = std::remainder(d_phase + d_offset * d_turns.size(), 1);
    }
}

void front_end::process(const complex* samples, std::size_t count)
{
    const bool decimates = d_decimator.factor() > 1;
    d_pending.resize(d_pending.size() + (decimates ? count : 0));
    complex* out = decimates ? d_pending.data() + d_pending.size() - count
                             : d_output.samples.append(count);
    const auto* in = reinterpret_cast<const float*>(samples);
    std::transform(in, in + 2 * count, reinterpret_cast<float*>(out), [](float x) {
        return std::abs(x) < 1e30F ? x : 0;
    });
    mix(out, count);
    if (d_pending.size() < d_decimator.span(1))
        return;
    const std::size_t outputs =
        (d_pending.size() - d_decimator.span(1)) / d_decimator.factor() + 1;
    d_decimator.filter(d_pending.data(), outputs, d_output.samples.append(outputs));
    d_pending.erase(d_pending.begin(),
                    d_pending.begin() + outputs * d_decimator.factor());
}

} // namespace gr::reedmuller
