// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>
#include <gnuradio/reedmuller/packet_code.h>

namespace gr::reedmuller {

//! A decoder definition for the blocks of gr-fec, which cannot tell it the noise level.
class REEDMULLER_API fec_decoder : public gr::fec::generic_decoder
{
public:
    //! \param codewords how many make one frame of a stream; more decode faster.
    static generic_decoder::sptr
    make(const code& code, const decoder_options& options = {}, int codewords = 1);

    //! For the tagged and async blocks, with packets of any whole number of bytes.
    static generic_decoder::sptr make(const packet_code& code,
                                      const decoder_options& options = {});

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::reedmuller
