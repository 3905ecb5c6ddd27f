// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// What the blocks and Python say, once, of mistakes that are easy to make.

namespace gr::reedmuller {

constexpr const char* hard_bits_warning =
    "these look like hard bits of 0 and 1, and every 0 reads as an erasure: soft values "
    "are negative for a 0, so give 2 * bit - 1";

constexpr const char* packed_bytes_warning =
    "these look like packed bytes, but only the lowest bit of each is encoded: unpack "
    "them first, as with Unpack K Bits";

} // namespace gr::reedmuller
