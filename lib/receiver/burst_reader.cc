// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/burst_reader.h"

namespace gr::reedmuller {
namespace {

using namespace frame_format;

//! A carrier that spans less than this, in cycles per symbol, costs next to nothing.
constexpr double harmless_span = 0.01;

/*!
 * \brief Whether each quarter of the payload has about the signal that the prefix had.
 *
 * A burst that was cut short, has faded or is covered also loses its carrier, but its
 * power changes too.
 * \param snr the power of the signal in the symbols, over that of the noise.
 */
bool signal_has_stayed(const std::vector<complex>& symbols, float snr)
{
    const auto power = [&](std::size_t first, std::size_t count) {
        double sum = 0;
        for (std::size_t i = first; i < first + count; ++i)
            sum += std::norm(symbols[i]);
        return sum / count;
    };
    const double noise = power(0, prefix_symbols) / (1 + snr);
    const std::size_t quarter = (symbols.size() - prefix_symbols) / 4;
    for (std::size_t part = 0; part < 4; ++part) {
        // The matched filter takes away much of a signal that has moved, but adds
        // nothing.
        const double left = power(prefix_symbols + part * quarter, quarter) / noise - 1;
        if (left < 0.3 * std::min(snr, 1.0F) || left > 2 * snr)
            return false;
    }
    return true;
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
    const auto& [carrier, clock, symbols] = views.first();
    if (may_wait && !samples.holds(clock, symbols.size()))
        return std::nullopt;

    burst found;
    views.first().describe(header, found);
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
        header.esn0 > what.least_esn0() && carrier.span() > harmless_span &&
        signal_has_stayed(symbols,
                          header.esn0 * (1 + samples.filter.pulse().neighbour_power())))
        found.error += concat(": ", moved_carrier_advice);
    return found;
}

} // namespace gr::reedmuller
