// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>

namespace gr::reedmuller {

//! Puts a sync word before each codeword of n unpacked bits. Tags move with their frame.
class REEDMULLER_API framer_bb : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<framer_bb>;

    /*!
     * \param sync_word 24 to 1024 0s and 1s; "" is the default of 64 bits.
     * \param packed gives bytes, highest bit first. Zeros fill a frame's last byte.
     * \param scramble adds a fixed sequence to each codeword, so that no data gives long
     * runs of equal bits. The deframer must be told too.
     * \throws std::invalid_argument for a sync word that cannot work.
     */
    static sptr make(const code& code,
                     const std::string& sync_word = "",
                     bool packed = false,
                     bool scramble = false);
};

} // namespace gr::reedmuller
