# SPDX-License-Identifier: GPL-3.0-or-later
include(core.cmake)

add_library(
    reedmuller-burst OBJECT
    burst/burst_modulator.cc
    burst/format.cc
    burst/payload.cc
    burst/pulse.cc
    burst/resampler.cc
    receiver/burst_demodulator.cc
    receiver/burst_reader.cc
    receiver/carrier.cc
    receiver/cleaner.cc
    receiver/detector.cc
    receiver/echoes.cc
    receiver/front_end.cc
    receiver/header_reader.cc
    receiver/impulses.cc
    receiver/sample_history.cc
    receiver/sweep.cc
    receiver/timing.cc
    receiver/tones.cc
    receiver/tracker.cc)
target_link_libraries(reedmuller-burst PUBLIC reedmuller-core gnuradio::gnuradio-fft
                                              gnuradio::gnuradio-filter)
# Samples are made finite on entry, so complex products need not check for NaN.
target_compile_options(reedmuller-burst PRIVATE -fno-math-errno -fno-trapping-math
                                                $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

add_library(
    reedmuller-blocks OBJECT
    blocks/burst_rx_impl.cc
    blocks/burst_tx_impl.cc
    blocks/decoder_fb_impl.cc
    blocks/decoder_pdu_impl.cc
    blocks/encoder_bb_impl.cc
    blocks/encoder_pdu_impl.cc
    blocks/fec_decoder_impl.cc
    blocks/fec_encoder_impl.cc
    blocks/framed_block.cc
    blocks/metadata.cc
    blocks/noise_estimator_blk_impl.cc
    blocks/stats_to_streams_impl.cc)
target_link_libraries(reedmuller-blocks PUBLIC reedmuller-core gnuradio::gnuradio-fec)

add_library(gnuradio-reedmuller SHARED)
target_include_directories(
    gnuradio-reedmuller PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-reedmuller PUBLIC cxx_std_17)
target_link_libraries(
    gnuradio-reedmuller
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE reedmuller-core reedmuller-burst reedmuller-blocks)
# Options and results are structs, which grow with a minor version.
set_target_properties(
    gnuradio-reedmuller PROPERTIES VERSION ${PROJECT_VERSION}
                                   SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
install(TARGETS gnuradio-reedmuller EXPORT reedmuller-targets)

if(BUILD_TESTING)
    add_subdirectory(qa)
endif()
