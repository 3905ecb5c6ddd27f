// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/engine.h"
#include "decoder/tuning.h"

#include <functional>

namespace gr::reedmuller {

//! Makes an engine for each thread, of the kind that suits a code and resolved options.
using engine_maker = std::function<std::unique_ptr<engine>()>;

engine_maker choose_engine(const code& code,
                           const decoder_options& options,
                           const decoder_tuning& tuning);

} // namespace gr::reedmuller
