# SPDX-License-Identifier: GPL-3.0-or-later
# Prepares a target whose sources include Highway.
function(reedmuller_use_highway target)
    target_link_libraries(${target} PRIVATE hwy::hwy)
    # A fused multiply-add rounds differently, and only some instruction sets have it.
    target_compile_options(${target} PRIVATE -ffp-contract=off)
    # The kernels need at least 16 lanes of a size that is known when compiling.
    target_compile_definitions(${target} PUBLIC HWY_BROKEN_EMU128=0)
    if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)")
        # Every AArch64 processor has NEON, but Highway 1.0 dispatches to it only if
        # there is AES too, which a Raspberry Pi 4 lacks. So nothing is left to choose.
        target_compile_definitions(${target} PUBLIC HWY_COMPILE_ONLY_STATIC)
    endif()
endfunction()
