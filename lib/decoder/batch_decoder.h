// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "decoder/engines.h"
#include "noise/threshold.h"

#include <mutex>

namespace gr::reedmuller {

//! What stands behind a `decoder`. It checks the noise levels of a batch, and shares its
//! frames out among an engine for each thread.
class batch_decoder
{
public:
    //! \throws std::invalid_argument if an option is out of range.
    batch_decoder(const reedmuller::code& code, const decoder_options& given);

    void decode(const batch& all);
    float threshold(const noise_level& noise) const;
    bool saw_hard_bits();

    const reedmuller::code code;
    const decoder_options options; //!< With none left empty.

private:
    const level_threshold d_threshold;
    const engine_maker d_make_engine;
    std::mutex d_mutex;
    std::vector<std::unique_ptr<engine>> d_engines;
};

} // namespace gr::reedmuller
