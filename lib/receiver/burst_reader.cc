// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/burst_reader.h"

namespace gr::reedmuller {
namespace {

using namespace frame_format;

//! A carrier that spans less than this, in cycles per symbol, costs next to nothing.
constexpr double harmless_span = 0.01;

/*!
 * \brief Whether the carrier has moved while the signal stayed.
 *
 * A burst that was cut short, has faded or is covered also loses its carrier, but its
 * power changes too.
 */
bool has_moved(const carrier_path& carrier,
               const std::vector<complex>& symbols,
               float esn0)
{
    double prefix_power = 0, lost_power = 0;
    std::size_t lost = 0;
    for (std::size_t i = 0; i < symbols.size(); ++i)
        if (i < prefix_symbols) {
            prefix_power += std::norm(symbols[i]) / prefix_symbols;
        } else if (carrier.lost[i / cell_symbols]) {
            lost_power += std::norm(symbols[i]);
            ++lost;
        }
    if (4 * lost < symbols.size() - prefix_symbols)
        return carrier.span() > harmless_span;
    const double noise = prefix_power / (1 + esn0), signal = lost_power / lost - noise;
    // The matched filter takes away much of a signal that has moved, but adds nothing.
    return signal > 0.3 * noise * std::min(esn0, 1.0F) && signal < 2 * noise * esn0;
}

} // namespace

burst_reader::burst_reader(const decoder_options& options,
                           const std::optional<code>& code,
                           const step_log& log)
    : d_log(log), d_packets(options, code, log)
{
}

std::optional<burst> burst_reader::read(const announced& what,
                                        clean_burst samples,
                                        double end_seconds,
                                        bool may_wait)
{
    const header_reader::found& header = what.header;
    synchroniser views(what, samples, d_equaliser);
    const auto& [carrier, clock, mixed_frequency, symbols] = views.first();
    if (may_wait && !samples.holds(clock, symbols.size()))
        return std::nullopt;

    burst found;
    views.first().describe(found);
    found.delay_spread = views.echoes().delay_spread();
    found.carriers_removed = samples.carriers_removed;
    const double clock_error = samples.nominal.period / clock.period - 1;
    d_log("  synchronised: clock error ",
          rounded{ 1e6 * clock_error },
          " ppm, the carrier moved by ",
          rounded{ 100 * carrier.span() },
          "% of the symbol rate, echoes ",
          views.echoes().paths.size() - 1,
          ", carriers removed ",
          found.carriers_removed);
    d_packets.read(what, views, end_seconds, found);

    // A wrong symbol rate hides the carrier too, and a weak burst would have failed
    // anyway.
    if (!found.error.empty() && !views.has_wrong_symbol_rate() &&
        header.esn0 > what.least_esn0() && has_moved(carrier, symbols, header.esn0))
        found.error += concat(": ", moved_carrier_advice);
    return found;
}

} // namespace gr::reedmuller
