// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/synchroniser.h"

#include "receiver/carrier_search.h"
#include "receiver/timing.h"

namespace gr::reedmuller {
namespace {

using namespace frame_format;

//! This far from the carrier, in cycles per symbol, a matched filter loses 0.3 dB.
constexpr double filter_tolerance = 0.1;

// A chip divides its bit rate down from its crystal, and may miss the wanted rate by some
// hundreds of ppm. Most do better, so the last search tries that.
constexpr double chip_clock_deviation = 400e-6, good_clock_deviation = 60e-6;

//! Our codes need at least this much more than the capacity's limit, which is 1.5 dB.
constexpr double above_capacity = 1.4;

//! A slow search takes about as long for a cell as so many of the budget's tokens.
constexpr double tokens_per_cell = 4e4;

} // namespace

void synchroniser::view::describe(const header_reader::found& header, burst& result) const
{
    // No straight line fits a path with steps, and a lost path says nothing.
    const carrier_path::trend trend =
        (carrier.stepped || carrier.was_lost ? header.carrier : carrier).fit();
    result.frequency_offset = header.start.frequency + trend.frequency;
    result.frequency_drift = trend.drift;
}

synchroniser::synchroniser(const announced& what,
                           clean_burst& samples,
                           equaliser& equaliser)
    : d_what(what),
      d_samples(samples),
      d_equaliser(equaliser),
      d_aligned_symbols(prefixes_of(what.header.fields) * prefix_symbols)
{
    d_known =
        with_prefixes(known_symbols(what.symbols() + prefix_symbols - d_aligned_symbols,
                                    what.header.fields),
                      prefixes_of(what.header.fields));
    const std::vector<complex> prefix(d_known.begin(),
                                      d_known.begin() + d_aligned_symbols);
    const std::vector<complex> head = steady_prefix();
    d_clock = d_aligned = align_to_known(samples.through(head), samples.nominal, prefix);
    d_echoes = learn_paths(samples.through(head), d_aligned, prefix);
    samples.paths = d_echoes.paths;

    // The clock of BPSK and QPSK shows without the carrier's phase, so it is fitted
    // first.
    const bool clock_first = what.header.fields.modulation != modulation_type::gmsk;
    if (clock_first)
        d_clock = fit_drift(
            samples.through(samples.samples), d_aligned, prefix.size(), d_known);
    const auto best_path = [&](path_beam::reach paths) {
        search(paths);
        const carrier_path carrier = path_of(0).carrier;
        if (clock_first && carrier.span() > filter_tolerance) {
            std::vector<complex> steady = samples.samples;
            carrier.remove_from(steady, samples.nominal);
            d_clock =
                fit_drift(samples.through(steady), d_aligned, prefix.size(), d_known);
            search(paths);
        }
        return path_of(0);
    };
    view found = best_path(what.header.carrier.stepped ? path_beam::reach::steps
                                                       : path_beam::reach::curves);
    if (found.carrier.was_lost && what.header.sure && d_reach == path_beam::reach::curves)
        found = best_path(path_beam::reach::steps);
    add(std::move(found));
}

//! The samples of the prefix, without the carrier that the header was read along.
std::vector<complex> synchroniser::steady_prefix() const
{
    const symbol_clock clock = d_samples.nominal;
    const auto size =
        static_cast<std::size_t>(2 * clock.first + d_aligned_symbols * clock.period);
    std::vector<complex> head(d_samples.samples.begin(),
                              d_samples.samples.begin() + size);
    d_what.header.carrier.remove_from(head, clock);
    return head;
}

bool synchroniser::has_wrong_symbol_rate() const
{
    const std::vector<complex> head = steady_prefix();
    const std::size_t half = d_aligned_symbols / 2;
    std::vector<complex> early(d_known.begin(), d_known.begin() + half), late(half);
    late.insert(late.end(), d_known.begin() + half, d_known.begin() + 2 * half);
    const rake input = d_samples.through(head);
    const double apart = align_to_known(input, d_aligned, late).first -
                         align_to_known(input, d_aligned, early).first;
    return std::abs(apart) > symbol_clock::widest_drift * half * d_aligned.period;
}

void synchroniser::search(path_beam::reach paths)
{
    const header_reader::found& header = d_what.header;
    carrier_clues clues{ d_known,
                         header.fields.modulation,
                         std::max<float>(header.esn0,
                                         above_capacity * d_what.least_esn0()),
                         paths,
                         d_aligned_symbols };
    if (header.fields.modulation == modulation_type::gmsk) {
        d_clock = d_aligned;
        clues.clock_deviation = paths == path_beam::reach::slips ? good_clock_deviation
                                                                 : chip_clock_deviation;
    }
    d_beam.emplace(follow_carrier(d_samples, d_clock, clues));
    d_reach = paths;
    d_rank = 0;
}

synchroniser::view synchroniser::path_of(std::size_t rank) const
{
    return { d_beam->path(d_known.size() / cell_symbols, rank), d_clock };
}

synchroniser::view& synchroniser::add(view found)
{
    std::vector<complex> steady = d_samples.samples;
    found.carrier.remove_from(steady, d_samples.nominal);
    found.symbols = d_samples.through(steady).symbols(found.clock, d_known.size());
    d_equaliser.apply(d_echoes, found.symbols);
    return d_views.emplace_back(std::move(found));
}

std::optional<synchroniser::view> synchroniser::next(work_budget& budget)
{
    // The prefix is seldom more than 1.5 dB stronger than its estimate.
    if (!d_what.header.sure || above_capacity * d_what.header.esn0 < d_what.least_esn0())
        return std::nullopt;
    while (d_reach != path_beam::reach::slips || d_rank < d_beam->survivors()) {
        if (d_reach != path_beam::reach::slips) {
            if (budget.left() <= 0)
                return std::nullopt;
            search(d_reach == path_beam::reach::curves ? path_beam::reach::steps
                                                       : path_beam::reach::slips);
            budget.spend(tokens_per_cell * d_known.size() / cell_symbols);
        }
        view found = path_of(d_rank++);
        // A clock that differs by this many symbols at the end costs 0.1 dB.
        constexpr double near_symbols = 0.15;
        if (std::none_of(d_views.begin(), d_views.end(), [&](const view& other) {
                return found.carrier.is_near(other.carrier) &&
                       std::abs(found.clock.period / other.clock.period - 1) *
                               d_known.size() <
                           near_symbols;
            }))
            return add(std::move(found));
    }
    return std::nullopt;
}

} // namespace gr::reedmuller
