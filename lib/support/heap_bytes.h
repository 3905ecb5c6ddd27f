// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdlib>

#if defined(__APPLE__)
#include <malloc/malloc.h>
#elif defined(__GLIBC__)
#include <malloc.h>
#endif

namespace gr::reedmuller {

//! The bytes that the program has allocated, or 0 if the C library cannot tell.
inline std::size_t heap_bytes()
{
#if defined(__APPLE__)
    return mstats().bytes_used;
#elif defined(__GLIBC__)
#if __GLIBC_PREREQ(2, 33)
    const auto heap = mallinfo2();
#else // Conda compiles against an older glibc.
    const auto heap = mallinfo();
#endif
    return heap.uordblks + heap.hblkhd;
#else
    return 0;
#endif
}

} // namespace gr::reedmuller
