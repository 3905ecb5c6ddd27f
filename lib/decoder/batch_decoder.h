// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/workspace.h"
#include "decoder/engine.h"
#include "decoder/tuning.h"
#include "noise/threshold.h"

#include <deque>
#include <mutex>

namespace gr::reedmuller {

//! What stands behind a `decoder`. It checks the noise levels of a batch, and shares its
//! frames out among an engine for each thread.
class batch_decoder
{
public:
    using workspaces = std::deque<workspace>; //!< One for each thread.

    //! \param shared by decoders that never run at the same time.
    //! \throws std::invalid_argument if an option is out of range.
    batch_decoder(const reedmuller::code& code,
                  const decoder_options& given,
                  std::shared_ptr<workspaces> shared = std::make_shared<workspaces>());

    void decode(const batch& all);
    float threshold(const noise_level& noise) const;
    bool saw_hard_bits();

    const reedmuller::code code;
    const decoder_options options; //!< With none left empty.

private:
    void add_engine();

    const level_threshold d_threshold;
    const std::shared_ptr<workspaces> d_workspaces;
    std::mutex d_mutex;
    std::vector<std::unique_ptr<engine>> d_engines;
};

//! The engine that suits a code and its resolved options. `space` must outlive it.
std::unique_ptr<engine> make_engine(const code& code,
                                    const decoder_options& options,
                                    const decoder_tuning& tuning,
                                    workspace& space);

} // namespace gr::reedmuller
