// SPDX-License-Identifier: GPL-3.0-or-later

// Highway compiles this file, and the -inl.h files with it, once per instruction set.

#include "kernels/vector_kernels.h"

#include "kernels/instruction_set.h"
#include "support/gather.h"
#include "support/rough_math.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <numeric>

// An array of vectors stays in registers only if every loop over it is unrolled.
#define REEDMULLER_UNROLL _Pragma("GCC unroll 16")

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vector_kernels.cc"
#include <hwy/foreach_target.h>

// The emulated vectors are loops, and instrumenting each inlined copy takes ASan minutes.
#if defined(__SANITIZE_ADDRESS__) && HWY_TARGET == HWY_EMU128
#pragma push_macro("HWY_INLINE")
#pragma push_macro("HWY_FLATTEN")
#undef HWY_INLINE
#undef HWY_FLATTEN
#define HWY_INLINE inline
#define HWY_FLATTEN
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::reedmuller::HWY_NAMESPACE {

// Included here, the tree is compiled for this instruction set and can inline its nodes.
#include "kernels/tree-inl.h"
#include "kernels/vectors-inl.h"

#include "kernels/margins-inl.h"
#include "kernels/score-inl.h"

#include "kernels/tries-inl.h"

#include "kernels/cosets-inl.h"
#include "kernels/first_order-inl.h"
#include "kernels/frame-inl.h"
#include "kernels/nodes-inl.h"
#include "kernels/rows-inl.h"
#include "kernels/steps-inl.h"

#include "kernels/passes-inl.h"
#include "kernels/single_leaves-inl.h"
#include "kernels/single_pass-inl.h"

const vector_kernels* kernel_table()
{
    static const vector_kernels table = {
        instruction_set_name(HWY_TARGET),
        { measure, peak, count_below, normalise, accumulate, sum_powers, disagreement },
        { quantise, weigh },
        { row_lanes, to_rows, from_rows, copy_lanes, run_shared, run_slots<> },
        { run_single, score_single, take_single },
        search_cosets,
    };
    return &table;
}

} // namespace gr::reedmuller::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if defined(__SANITIZE_ADDRESS__) && HWY_TARGET == HWY_EMU128
#pragma pop_macro("HWY_INLINE")
#pragma pop_macro("HWY_FLATTEN")
#endif

#if HWY_ONCE
namespace gr::reedmuller {

HWY_EXPORT(kernel_table);

const vector_kernels& dispatch_kernels()
{
    obey_instruction_set_variable();
    return *HWY_DYNAMIC_DISPATCH(kernel_table)();
}

const lane_kernels& dispatch_narrow_lanes()
{
    const lane_kernels& widest = dispatch_kernels().lane;
#if HWY_TARGETS & HWY_AVX2
    if (widest.lanes == max_lanes)
        return N_AVX2::kernel_table()->lane;
#endif
    return widest;
}

} // namespace gr::reedmuller
#endif
