# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-reedmuller VERSION 1.4.0 LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)

option(BUILD_TESTING "Build the tests, which need CppUnit" ON)
set(REEDMULLER_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
if(REEDMULLER_SANITIZE)
    add_compile_options(-fsanitize=${REEDMULLER_SANITIZE} -fno-sanitize-recover=all -g1)
    add_compile_options(-Wno-maybe-uninitialized) # GCC then warns falsely about <regex>.
    add_link_options(-fsanitize=${REEDMULLER_SANITIZE})
endif()
add_compile_options(-Wall -Wextra)
if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    add_compile_options(-Wno-subobject-linkage) # It takes a unity build's sources for headers.
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
# Older releases cannot set the level of the receiver's log from Python, and were not tried.
find_package(Gnuradio 3.10.5 REQUIRED COMPONENTS analog blocks fec fft filter)
find_package(Boost 1.71 REQUIRED COMPONENTS program_options)
find_package(hwy 1.0 CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(BUILD_TESTING)
    enable_testing()
endif()

include(Install)
add_subdirectory(lib)
add_subdirectory(python/reedmuller)
add_subdirectory(apps)
include(Examples)
include(Doxygen)
if(BUILD_TESTING)
    add_subdirectory(scripts/tuning)
endif()

configure_file(cmake/run.in run @ONLY)

reedmuller_install_package()
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
