// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "support/require.h"

#include <gnuradio/reedmuller/modulation.h>

namespace gr::reedmuller {

inline const char* modulation_name(modulation_type modulation)
{
    return modulation == modulation_type::bpsk   ? "bpsk"
           : modulation == modulation_type::qpsk ? "qpsk"
                                                 : "gmsk";
}

//! For the blocks that take soft values, which no longer show the shape of a pulse.
inline modulation_type require_psk(modulation_type modulation)
{
    require(modulation != modulation_type::gmsk,
            R"(modulation must be "bpsk" or "qpsk": "gmsk" is for bursts, and the soft )"
            R"(values behind an FSK demodulator count as "bpsk")");
    return modulation;
}

} // namespace gr::reedmuller
