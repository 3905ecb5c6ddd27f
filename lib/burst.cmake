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
    receiver/announced.cc
    receiver/burst_demodulator.cc
    receiver/burst_queue.cc
    receiver/burst_reader.cc
    receiver/burst_samples.cc
    receiver/carrier_path.cc
    receiver/carrier_search.cc
    receiver/cell_likelihood.cc
    receiver/channeliser.cc
    receiver/cleaner.cc
    receiver/correlator.cc
    receiver/decimator.cc
    receiver/detector.cc
    receiver/echoes.cc
    receiver/energy_screen.cc
    receiver/fft.cc
    receiver/front_end.cc
    receiver/header_reader.cc
    receiver/impulses.cc
    receiver/interference.cc
    receiver/mixer.cc
    receiver/packet_reader.cc
    receiver/path_beam.cc
    receiver/preamble_fit.cc
    receiver/sample_history.cc
    receiver/step_log.cc
    receiver/synchroniser.cc
    receiver/timing.cc
    receiver/tones.cc
    receiver/tracker.cc)
find_library(FFTW3F_LIBRARY fftw3f REQUIRED)
find_library(FFTW3F_THREADS_LIBRARY fftw3f_threads REQUIRED)
target_link_libraries(reedmuller-burst PUBLIC reedmuller-core gnuradio::gnuradio-fft
                                              gnuradio::gnuradio-filter
                                              ${FFTW3F_THREADS_LIBRARY} ${FFTW3F_LIBRARY})
# Samples are made finite on entry, so complex products need not check for NaN.
target_compile_options(reedmuller-burst PRIVATE -fno-math-errno -fno-trapping-math
                                                $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
