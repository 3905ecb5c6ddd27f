// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <algorithm>

namespace gr::reedmuller {

/*!
 * \brief Says how much decoding a burst may still have, so that the receiver keeps up.
 *
 * It is a token bucket. Each symbol of the stream adds tokens, and each pass of a decoder
 * takes as many tokens as its mother code has bits. A rare hard burst can spend what
 * other bursts have saved.
 */
class work_budget
{
public:
    //! Adds the tokens for the time up to the end of a burst. Both arguments are in
    //! symbols.
    void advance_to(double end, double burst_length)
    {
        const double room = per_symbol * std::max(saved_symbols, burst_length);
        d_left = std::min(d_left + per_symbol * std::max(end - d_time, 0.0), room);
        d_time = std::max(d_time, end);
    }

    void spend(double work) { d_left -= work; }

    //! The result is negative if the last word that was started took more than was left.
    double left() const { return d_left; }

    //! What a long search may take without harming the bursts that follow.
    double spare() const { return d_left - per_symbol * saved_symbols / 2; }

private:
    // The tokens for each symbol. At 250,000 symbols a second, they stand for about a
    // third of a core (scripts/measure_link.py speed).
    static constexpr double per_symbol = 2500;

    // Spending all that was saved delays the stream by about 0.2 seconds.
    static constexpr double saved_symbols = 1.6e5;

    double d_left = per_symbol * saved_symbols;
    double d_time = 0;
};

} // namespace gr::reedmuller
