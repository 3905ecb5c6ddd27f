# SPDX-License-Identifier: GPL-3.0-or-later
include(core.cmake)
include(burst.cmake)
include(blocks.cmake)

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
