// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "packets/packet_format.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller {

template <class Base, class Input>
Input first_parameter(void (Base::*)(Input, void*));

//! What generic_work() reads: void* in GNU Radio 3.10.5, but const void* in 3.10.12.
template <class Base>
using fec_input = decltype(first_parameter(&Base::generic_work));

//! The rate out / in. gr-fec multiplies a length by the rate and truncates the product,
//! so the rate is rounded up wherever the product would fall just short.
inline double safe_rate(std::size_t out, std::size_t in)
{
    const double rate = static_cast<double>(out) / in;
    for (std::size_t words = 1; words * std::min(in, out) <= packet_format::max_bits;
         ++words)
        if (words * in * rate < words * out)
            return std::nextafter(rate, 2 * rate);
    return rate;
}

//! The frame of a FECAPI object: a whole number of codewords.
class fec_frame
{
public:
    fec_frame(const code& code, int codewords)
        : d_n(code.n()), d_k(code.k()), d_codewords(codewords)
    {
        require_between("codewords", codewords, 1, most());
    }

    int codewords() const { return d_codewords; }
    int message_bits() const { return d_codewords * d_k; }
    int coded_bits() const { return d_codewords * d_n; }

    // gr-fec may ask for a size that is not whole messages, and goes on even if the
    // result is false. The frame is then one codeword.
    bool resize(unsigned message_bits)
    {
        const unsigned codewords = message_bits / d_k;
        const bool fits =
            message_bits % d_k == 0 && codewords >= 1 && codewords <= most();
        d_codewords = fits ? codewords : 1;
        return d_fits = fits;
    }

    //! Makes the frame as many codewords as these bits fill, which may be none.
    void resize_within(unsigned message_bits)
    {
        d_codewords = std::min(message_bits / d_k, most());
    }

    //! Whether the size in the last call of resize() fitted the code.
    bool fits() const { return d_fits; }

private:
    unsigned most() const { return packet_format::max_coded_bits / d_n; }

    int d_n;
    int d_k;
    int d_codewords;
    bool d_fits = true;
};

//! The message bits of a packet_code's frame in a stream. The frame has about 32 bytes,
//! and a length at which the coded bits give the rate exactly.
inline std::size_t stream_frame_bits(const packet_code& code)
{
    return 8 * code.numerator() * ((32 + code.numerator() - 1) / code.numerator());
}

} // namespace gr::reedmuller
