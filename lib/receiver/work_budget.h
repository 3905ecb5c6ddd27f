// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <algorithm>

namespace gr::reedmuller {

/*!
 * \brief Says how much decoding a burst may still have, so that the receiver keeps up.
 *
 * It is a token bucket. Each second of the stream adds tokens, and each pass of a decoder
 * takes as many tokens as its mother code has bits. A rare hard burst can spend what
 * other bursts have saved. No clock is read, so no result depends on the machine.
 */
class work_budget
{
public:
    //! How long so many symbols last. A symbol rate of 1 is that of a receiver which was
    //! told only the samples per symbol, so a fast link is assumed.
    static double seconds(double symbols, double symbol_rate)
    {
        return symbols / (symbol_rate > 1 ? symbol_rate : fast_symbol_rate);
    }

    //! Adds the tokens for the time up to the end of a burst.
    void advance_to(double end_seconds, double burst_symbols)
    {
        // A long burst has more words that may need a retry.
        const double room =
            std::max(saved, per_second * burst_symbols / fast_symbol_rate);
        d_left =
            std::min(d_left + per_second * std::max(end_seconds - d_seconds, 0.0), room);
        d_seconds = std::max(d_seconds, end_seconds);
    }

    void spend(double work) { d_left -= work; }

    //! The result is negative if the last word that was started took more than was left.
    double left() const { return d_left; }

    //! What a long search may take without harming the bursts that follow.
    double spare() const { return d_left - saved / 2; }

private:
    // These tokens stand for about a third of a core (scripts/measure_link.py speed).
    static constexpr double per_second = 6.25e8;
    static constexpr double fast_symbol_rate = 250000;

    // Spending all that was saved delays the stream by about 0.2 seconds.
    static constexpr double saved = 4e8;

    double d_left = saved;
    double d_seconds = 0;
};

} // namespace gr::reedmuller
