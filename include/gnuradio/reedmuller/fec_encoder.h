// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/packet_code.h>

namespace gr::reedmuller {

//! An encoder definition for the blocks of gr-fec. Use one object for each block.
class REEDMULLER_API fec_encoder : public gr::fec::generic_encoder
{
public:
    //! \param codewords how many make one frame of a stream.
    static generic_encoder::sptr make(const code& code, int codewords = 1);

    //! For the tagged and async blocks, with packets of any whole number of bytes.
    static generic_encoder::sptr make(const packet_code& code);

protected:
    using generic_encoder::generic_encoder;
};

} // namespace gr::reedmuller
