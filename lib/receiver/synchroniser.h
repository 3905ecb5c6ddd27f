// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "receiver/announced.h"
#include "receiver/path_beam.h"
#include "receiver/work_budget.h"

#include <gnuradio/reedmuller/burst_demodulator.h>

#include <list>

namespace gr::reedmuller {

/*!
 * \brief Turns the samples of a burst into its symbols, once its header is known.
 *
 * It finds the echoes, the clock and the path of the carrier, so that only a slow change
 * of phase and gain is left. The first view comes from a quick search for the path. If
 * the packet fails, slower searches give other views.
 */
class synchroniser
{
public:
    struct view {
        carrier_path carrier;
        symbol_clock clock;
        std::vector<complex> symbols = {};

        //! Fills in the frequency and its drift.
        void describe(const header_reader::found& header, burst& result) const;
    };

    //! All arguments must outlive it.
    synchroniser(const announced& what, clean_burst& samples, equaliser& equaliser);

    //! The symbols that were sent, or 0 where they are data. The header is among them.
    const std::vector<complex>& known() const { return d_known; }
    const multipath& echoes() const { return d_echoes; }
    const view& first() const { return d_views.front(); }

    //! A view that differs from all before it, if there is one. Its search is taken from
    //! the budget.
    std::optional<view> next(work_budget& budget);

    //! Whether the two halves of the prefix show a clock that is too far off to be
    //! followed.
    bool has_wrong_symbol_rate() const;

private:
    std::vector<complex> steady_prefix() const;
    void search(path_beam::reach paths);
    view path_of(std::size_t rank) const;
    view& add(view found);

    const announced& d_what;
    clean_burst& d_samples;
    equaliser& d_equaliser;
    std::vector<complex> d_known;
    std::size_t d_aligned_symbols;
    symbol_clock d_aligned{}; //!< The clock that the prefix gives.
    symbol_clock d_clock{};   //!< That of the latest search.
    multipath d_echoes;
    std::optional<path_beam> d_beam;
    path_beam::reach d_reach{};
    std::size_t d_rank = 0; //!< The next of the beam's survivors to look at.
    std::list<view> d_views;
};

} // namespace gr::reedmuller
