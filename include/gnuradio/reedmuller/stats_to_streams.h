// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/api.h>
#include <gnuradio/sync_block.h>

namespace gr::reedmuller {

/*!
 * \brief Turns the dictionaries or PDUs on the port "stats" into streams of floats, for
 * plots.
 *
 * Each message gives one item on each output. True is 1, and a missing key repeats its
 * last value.
 */
class REEDMULLER_API stats_to_streams : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<stats_to_streams>;

    //! \param keys one for each output. \throws std::invalid_argument if there is none.
    static sptr make(const std::vector<std::string>& keys);
};

} // namespace gr::reedmuller
