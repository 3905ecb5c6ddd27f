// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/burst_reader.h"

#include "receiver/header_reader.h"
#include "receiver/interference.h"
#include "receiver/timing.h"
#include "receiver/wander.h"

namespace gr::reedmuller {

using namespace frame_format;

burst_reader::burst_reader(burst_samples& samples,
                           equaliser& equaliser,
                           const decoder_options& options,
                           const std::optional<code>& code,
                           double symbol_rate,
                           const step_log& log)
    : d_samples(samples),
      d_equaliser(equaliser),
      d_log(log),
      d_symbol_rate(symbol_rate),
      d_packets(options, code, log)
{
}

std::optional<burst> burst_reader::read(const announced& what, bool may_wait)
{
    const auto& fields = what.fields;
    const std::size_t prefixes = prefixes_of(fields);
    // The header has been decoded, so it now counts among the known symbols.
    const auto known = with_prefixes(
        known_symbols(what.symbols() - (prefixes - 1) * prefix_symbols, fields),
        prefixes);
    burst found;
    const auto symbols = synchronise(what, known, may_wait, found);
    if (!symbols)
        return std::nullopt;
    const double end = what.start.time / d_samples.period() + what.symbols();
    d_packets.read(
        what, tracker(*symbols, known), work_budget::seconds(end, d_symbol_rate), found);
    return found;
}

//! Corrects timing, echoes and frequency, so that only a slow change of phase and gain is
//! left in the symbols. \return nothing if it `may_wait` and needs more samples.
std::optional<std::vector<complex>>
burst_reader::synchronise(const announced& what,
                          const std::vector<complex>& known,
                          bool may_wait,
                          burst& result)
{
    const modulation_type modulation = what.fields.modulation;
    const std::vector<complex> prefix(
        known.begin(), known.begin() + prefixes_of(what.fields) * prefix_symbols);

    symbol_clock clock = d_samples.fetch(what.start, known.size());
    rake input = d_samples.filtered();
    clock = align_to_known(input, clock, prefix);
    const multipath channel =
        learn_paths(input, clock, input.symbols(clock, prefix.size()), prefix);
    input.paths = channel.paths;
    const auto equalised = [&] {
        auto symbols = input.symbols(clock, known.size());
        d_equaliser.apply(channel, symbols);
        return symbols;
    };

    // The clock of BPSK and QPSK shows at any frequency, so it is fitted first. That of
    // GMSK shows only in a steady carrier, so it is fitted after the sweep.
    const bool gmsk = modulation == modulation_type::gmsk;
    if (!gmsk)
        clock = fit_drift(input, clock, prefix.size(), known);
    auto symbols = equalised();
    const carrier sweep = d_sweep.find(limited(symbols), known, modulation);
    d_samples.remove(sweep, clock);
    if (gmsk)
        clock = fit_drift(input, clock, prefix.size(), known);
    if (gmsk || sweep.drift != 0)
        symbols = equalised();
    if (may_wait && !d_samples.holds(clock, known.size()))
        return std::nullopt;
    const double residual =
        residual_frequency(limited(symbols), known, modulation, 0.25 / prefix_symbols);
    derotate(symbols, { residual });
    if (gmsk)
        remove_wander(symbols, known, false);

    result.frequency_offset = what.start.frequency + sweep.frequency + residual;
    result.frequency_drift = sweep.drift;
    result.delay_spread = channel.delay_spread();
    result.carriers_removed = d_samples.carriers_removed();
    d_log("  synchronised: clock error ",
          rounded{ 1e6 * (d_samples.period() / clock.period - 1) },
          " ppm, echoes ",
          channel.paths.size() - 1,
          ", carriers removed ",
          result.carriers_removed);
    return symbols;
}

} // namespace gr::reedmuller
