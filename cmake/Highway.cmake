# SPDX-License-Identifier: GPL-3.0-or-later
# Prepares a target whose sources include Highway.
function(reedmuller_use_highway target)
    target_link_libraries(${target} PRIVATE hwy::hwy)
    # A fused multiply-add rounds differently, and only some instruction sets have it.
    target_compile_options(${target} PRIVATE -ffp-contract=off)
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT CMAKE_SYSTEM_PROCESSOR MATCHES
                                              "^(x86_64|AMD64|amd64|aarch64|arm64)")
        # highway_targets.h says why.
        target_compile_options(${target} PRIVATE -fno-tree-vectorize -fno-strict-aliasing)
    endif()
endfunction()
