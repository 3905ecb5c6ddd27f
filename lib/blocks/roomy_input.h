// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/block.h>

namespace gr::reedmuller {

/*!
 * \brief Makes the scheduler give a block a large input buffer.
 *
 * A default buffer holds some 60 frames, which decode in less time than it takes to wake
 * a thread. A block cannot ask for a larger one, but buffers are sized from its relative
 * rate. So it states a low rate while they are made, and the true one before it runs.
 * Unlike a large output multiple, that holds no frame back.
 */
template <class Block>
class roomy_input : virtual public Block
{
public:
    bool check_topology(int /* ninputs */, int /* noutputs */) override
    {
        this->set_relative_rate(this->output_multiple(), buffer_items / 2);
        return true;
    }

    bool start() override
    {
        this->set_relative_rate(d_interpolation, d_decimation);
        return Block::start();
    }

protected:
    roomy_input(uint64_t interpolation, uint64_t decimation)
        : d_interpolation(interpolation), d_decimation(decimation)
    {
    }

private:
    static constexpr uint64_t buffer_items = 1 << 18;

    const uint64_t d_interpolation;
    const uint64_t d_decimation;
};

} // namespace gr::reedmuller
