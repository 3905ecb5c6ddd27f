// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/search.h"

#include <gnuradio/reedmuller/decoder_options.h>

namespace gr::reedmuller {

/*!
 * \brief The decoder of Kamenev, Kameneva, Kurmaev and Maevskiy, section by section.
 *
 * The paper keeps the word with the highest metric, and we that with the lowest cost,
 * which is minus the metric. `search` takes the limits, and `volk_ensemble` cuts and
 * counts the passes.
 */
class paper_rules
{
public:
    static bool are_chosen(const decoder_options& options)
    {
        return options.preset == preset_type::paper;
    }

    //! Fills in the options that the user has left empty.
    static void complete(decoder_options& options)
    {
        const auto fill = [](auto& option, auto value) {
            option = option.value_or(value);
        };
        // Section III: L = 256 passes of plain successive cancellation in floats, each
        // with its own order of the layers.
        fill(options.permutations, 256);
        fill(options.group, group_type::layers);
        fill(options.fast_nodes, false);
        fill(options.engine, engine_type::volk);
        // Section IV-A, branch and bound: a pass ends as soon as it costs more than the
        // best word.
        fill(options.branch_and_bound, true);
        // Section IV-B: it also ends at a threshold, which the sent word passes so
        // seldom.
        fill(options.threshold_probability, 5e-4);
        // Section IV-C: the search ends when the best word has come back 8 times.
        fill(options.repetitions, 8);
        // The paper has no other way to stop.
        fill(options.acceptance_level, 0.0);
    }

    //! The threshold of section IV-B is the bound of the first pass. It is given in
    //! steps.
    static void limit(stop_limits& limits, float threshold_steps)
    {
        limits.cut_cost = threshold_steps;
    }

    //! If every word lies past the threshold, decoding has failed.
    static bool accepts(float cost, float threshold_cost)
    {
        return !(cost > threshold_cost);
    }
};

} // namespace gr::reedmuller
