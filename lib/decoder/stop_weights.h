// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

namespace gr::reedmuller {

//! What the early stop counts as evidence, in nats. From scripts/calibrate.py stops.
struct stop_weights {
    float per_return = 2;            //!< For each time that the best word comes back.
    float per_pass_doubling = 2.75F; //!< For passes that have found nothing better.
    //! Asked on top of the acceptance level when the noise level is only a guess.
    float blind_margin = 4;
    // At higher SNR errors are rarer, so a mistake weighs more, and evidence is cheaper.
    // The level therefore rises to a mix of itself and the sent word's expected log-odds.
    float own_share = 0.5F;
    float expected_share = 0.55F;
    //! Passes alone never bring a word of lower log-odds to be accepted.
    float least_level = -1000;
};

//! For a code whose nearest words are far nearer than a random code's. Such a word can
//! have log-odds as high as the sent one usually has, so the level is counted from there.
constexpr stop_weights wary_weights{ 3, 2.75F, 10000, 1, 1 };

//! For a search of many thousand passes. Near words turn up early in it, and the others
//! are all less likely than a random code's, so a late word need not be much likelier.
constexpr stop_weights long_search_weights{ 12, 5, 4, 0.5F, 0.55F, 3 };
constexpr double long_search_level = 80; //!< The least acceptance level with them.

} // namespace gr::reedmuller
