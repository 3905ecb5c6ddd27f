// SPDX-License-Identifier: GPL-3.0-or-later

// Highway compiles this file, and the -inl.h files with it, once per instruction set.

#include "kernels/vector_kernels.h"

#include "kernels/instruction_set.h"

#include <algorithm>
#include <cstring>
#include <limits>

// An array of vectors stays in registers only if every loop over it is unrolled.
#define REEDMULLER_UNROLL _Pragma("GCC unroll 16")

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vector_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::reedmuller::HWY_NAMESPACE {

// Included here, the tree is compiled for this instruction set and can inline its nodes.
#include "kernels/tree-inl.h"
#include "kernels/vectors-inl.h"

#include "kernels/cosets-inl.h"
#include "kernels/first_order-inl.h"
#include "kernels/frame-inl.h"
#include "kernels/nodes-inl.h"
#include "kernels/rows-inl.h"
#include "kernels/score-inl.h"

#include "kernels/passes-inl.h"

const vector_kernels* kernel_table()
{
    static const vector_kernels table = {
        instruction_set_name(HWY_TARGET),
        { measure, count_below, weigh, sum_powers, disagreement },
        { row_lanes, quantise, to_rows, from_rows, copy_lanes, run_shared, run_slots },
        search_cosets,
    };
    return &table;
}

} // namespace gr::reedmuller::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::reedmuller {

HWY_EXPORT(kernel_table);

const vector_kernels& dispatch_kernels()
{
    obey_instruction_set_variable();
    return *HWY_DYNAMIC_DISPATCH(kernel_table)();
}

} // namespace gr::reedmuller
#endif
