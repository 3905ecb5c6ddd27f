# SPDX-License-Identifier: GPL-3.0-or-later
# The burst formats and their receiver.
add_library(
    reedmuller-burst OBJECT
    burst/burst_modulator.cc
    burst/format.cc
    burst/gmsk.cc
    burst/payload.cc
    burst/pulse.cc
    burst/resampler.cc
    receiver/burst_demodulator.cc
    receiver/burst_reader.cc
    receiver/carrier.cc
    receiver/cleaner.cc
    receiver/detector.cc
    receiver/echoes.cc
    receiver/fft.cc
    receiver/front_end.cc
    receiver/header_reader.cc
    receiver/impulses.cc
    receiver/interference.cc
    receiver/packet_reader.cc
    receiver/sample_history.cc
    receiver/step_log.cc
    receiver/sweep.cc
    receiver/timing.cc
    receiver/tones.cc
    receiver/tracker.cc
    receiver/wander.cc)
find_library(FFTW3F_LIBRARY fftw3f REQUIRED)
target_link_libraries(reedmuller-burst PUBLIC reedmuller-core gnuradio::gnuradio-fft
                                              gnuradio::gnuradio-filter ${FFTW3F_LIBRARY})
# Samples are made finite on entry, so complex products need not check for NaN.
target_compile_options(reedmuller-burst PRIVATE -fno-math-errno -fno-trapping-math
                                                $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
