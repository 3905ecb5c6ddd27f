# SPDX-License-Identifier: GPL-3.0-or-later
# The layers that need no GNU Radio.
include(Highway)

set(core_sources
    codes/checked_code.cc
    codes/code.cc
    codes/code_tree.cc
    codes/linear_code.cc
    codes/mother_code.cc
    codes/permutations.cc
    codes/rate_matching.cc
    codes/reed_muller.cc
    codes/sized_code.cc
    codes/standard_codes.cc
    kernels/instruction_set.cc
    kernels/vector_kernels.cc
    kernels/volk_nodes.cc
    noise/cost_distribution.cc
    noise/moments.cc
    noise/noise_estimator.cc
    noise/noise_screen.cc
    noise/snr_fit.cc
    noise/threshold.cc
    decoder/batch_decoder.cc
    decoder/conditioner.cc
    decoder/confidence.cc
    decoder/decoder.cc
    decoder/dither.cc
    decoder/ensemble.cc
    decoder/exhaustive.cc
    decoder/option_text.cc
    decoder/presets.cc
    decoder/sign_check.cc
    decoder/signal_gate.cc
    decoder/simd_ensemble.cc
    decoder/stop_rule.cc
    decoder/verdict.cc
    decoder/volk_ensemble.cc
    packets/packet_code.cc
    packets/packet_format.cc
    packets/plan_decoder.cc
    packets/word_plan.cc
    packets/word_search.cc)
list(TRANSFORM core_sources PREPEND ${CMAKE_CURRENT_LIST_DIR}/)

add_library(reedmuller-core OBJECT ${core_sources})
target_include_directories(reedmuller-core PUBLIC ${CMAKE_CURRENT_LIST_DIR}
                                                  ${CMAKE_CURRENT_LIST_DIR}/../include)
target_link_libraries(reedmuller-core PUBLIC Volk::volk Boost::headers Threads::Threads)
# Nothing reads floating-point flags or errno, so min, max and sqrt need no branches.
target_compile_options(reedmuller-core PRIVATE -fno-trapping-math -fno-math-errno
                                               -fno-semantic-interposition)
reedmuller_use_highway(reedmuller-core)
if(REEDMULLER_SANITIZE) # The kernels then take longest to compile, so they get their own job.
    set_property(SOURCE ${CMAKE_CURRENT_LIST_DIR}/kernels/vector_kernels.cc
                 PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
endif()
