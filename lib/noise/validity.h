// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "support/require.h"

#include <gnuradio/reedmuller/noise_level.h>

#include <cmath>

namespace gr::reedmuller {

//! \throws std::invalid_argument if a field is negative or not finite.
inline void check_noise_level(const noise_level& noise)
{
    const auto check = [](const char* name, float value) {
        require(value >= 0 && std::isfinite(value),
                name,
                " must be finite and not negative, not ",
                value);
    };
    check("noise_variance", noise.noise_variance);
    check("amplitude", noise.amplitude);
    check("uncertainty_db", noise.uncertainty_db);
}

//! Whether a level is more than a guess.
inline bool is_known(const noise_level& noise)
{
    return noise.noise_variance > 0 && noise.amplitude > 0 &&
           noise.uncertainty_db < noise_level::guess_db;
}

//! Whether a level was measured. One that is given by hand has no uncertainty.
inline bool is_estimated(const noise_level& noise) { return noise.uncertainty_db > 0; }

} // namespace gr::reedmuller
