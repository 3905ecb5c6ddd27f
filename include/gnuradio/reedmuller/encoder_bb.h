// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>

namespace gr::reedmuller {

//! Stream encoder: k unpacked bits in, n unpacked bits out. Tags move with their frame.
class REEDMULLER_API encoder_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder_bb>;

    static sptr make(const code& code);
};

} // namespace gr::reedmuller
