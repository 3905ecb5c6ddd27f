// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/modulation.h>

namespace gr::reedmuller {

/*!
 * \brief Finds each sync word in soft values of any scale, and passes on the n values
 * after it, with their signs corrected.
 *
 * The first value of each frame gets the tags "sync_correlation" and "input_offset".
 * The second is the place, in the input stream, of the first value after the sync word.
 */
class REEDMULLER_API deframer_ff : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deframer_ff>;

    /*!
     * \param sync_word as for framer_bb.
     * \param modulation QPSK takes I and Q in turn, at any rotation and in either order.
     * \param scramble as for framer_bb.
     * \throws std::invalid_argument for a sync word that cannot work.
     */
    static sptr make(const code& code,
                     const std::string& sync_word = "",
                     modulation_type modulation = modulation_type::bpsk,
                     bool scramble = false);
};

} // namespace gr::reedmuller
