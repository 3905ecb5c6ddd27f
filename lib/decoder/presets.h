// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/code_shape.h"
#include "decoder/tuning.h"

#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>

namespace gr::reedmuller {

//! The options that say when a search ends.
struct search_rule {
    int permutations;
    int repetitions;
    double acceptance_level;
};

search_rule made_thorough(search_rule rule, const code_shape& shape);

/*!
 * \brief Checks the options, and fills the empty ones from their preset.
 * \throws std::invalid_argument if one is out of range.
 */
decoder_options resolve_options(const code& code, decoder_options options);

//! The numbers that go with a code and its resolved options.
decoder_tuning tuning_for(const code& code, const decoder_options& options);

} // namespace gr::reedmuller
