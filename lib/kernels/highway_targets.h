// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// This file chooses which of Highway's targets are built. It comes before any header of
// Highway's own.

// The kernels keep vectors in arrays and classes, which needs a size that is known when
// compiling. A processor with SVE has NEON too.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// The kernels need 16 lanes, so the fallback must be the emulated vector, not a scalar.
// Highway shuns that with GCC, which has miscompiled it for 32-bit ARM and x86, MIPS and
// PowerPC (GCC bugs 106187, 106322 and 111231). On x86-64 it is safe: it runs only where
// SSSE3 is missing, and the tests hold it to the scalar oracle like every other target.
// AArch64 never builds it. Elsewhere, cmake/Highway.cmake turns off the vectoriser and
// the alias analysis as a precaution, and scripts/test tells whether that is enough.
#define HWY_BROKEN_EMU128 0

// Every AArch64 processor has NEON, but Highway 1.0 dispatches to it only if there is
// AES too, which a Raspberry Pi 4 lacks. So nothing is left to choose.
#ifdef __aarch64__
#define HWY_COMPILE_ONLY_STATIC
#endif

#include <hwy/targets.h>
