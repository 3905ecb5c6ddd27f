# SPDX-License-Identifier: GPL-3.0-or-later
include(core.cmake)

add_library(gnuradio-reedmuller SHARED)
target_include_directories(gnuradio-reedmuller PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gnuradio-reedmuller PRIVATE reedmuller-core)
