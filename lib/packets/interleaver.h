// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstddef>
#include <numeric>

namespace gr::reedmuller {

//! A stride near the golden section spreads a fade evenly over all codewords.
inline std::size_t interleaver_stride(std::size_t slots)
{
    std::size_t stride = slots * 382 / 1000;
    while (slots > 0 && std::gcd(stride, slots) != 1)
        ++stride;
    return stride;
}

//! The interleaver: calls visit(slot, bit) for each of `slots` places in a packet, in
//! order.
template <class Visitor>
void interleave(std::size_t slots, Visitor visit)
{
    const std::size_t stride = interleaver_stride(slots);
    for (std::size_t slot = 0, bit = 0; slot < slots; ++slot) {
        visit(slot, bit);
        bit += stride;
        bit -= bit >= slots ? slots : 0;
    }
}

} // namespace gr::reedmuller
