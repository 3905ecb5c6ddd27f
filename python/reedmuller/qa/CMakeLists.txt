# SPDX-License-Identifier: GPL-3.0-or-later
find_package(SoapySDR CONFIG REQUIRED)
add_library(file-radio MODULE radios/file_radio.cc)
target_link_libraries(file-radio PRIVATE SoapySDR)
set_target_properties(file-radio PROPERTIES LIBRARY_OUTPUT_DIRECTORY
                                            ${PROJECT_BINARY_DIR}/qa/soapy)

find_package(PkgConfig REQUIRED)
pkg_check_modules(usb_libraries libhackrf librtlsdr) # For their headers alone.
if(usb_libraries_FOUND) # Otherwise, support.py skips or fails the tests that need them.
    add_library(usb-radios MODULE radios/hackrf_usb.cc radios/rtlsdr_usb.cc)
    target_include_directories(usb-radios PRIVATE ${usb_libraries_INCLUDE_DIRS})
    target_link_libraries(usb-radios PRIVATE Threads::Threads)
    # Each radio keeps its own state, under the same names.
    set_target_properties(usb-radios PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/qa
                                                UNITY_BUILD OFF)
endif()

set(environment
    "BUILD_DIR=${PROJECT_BINARY_DIR}" "SOAPY_SDR_PLUGIN_PATH=${PROJECT_BINARY_DIR}/qa/soapy"
    # Nothing is read from or left in the user's home, or in the sources.
    "HOME=${PROJECT_BINARY_DIR}/qa/home" PYTHONDONTWRITEBYTECODE=1)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/qa/home)
if(REEDMULLER_SANITIZE MATCHES address)
    # Python is not built with the sanitizer, and keeps memory to its end.
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so
                    OUTPUT_VARIABLE libasan OUTPUT_STRIP_TRAILING_WHITESPACE)
    list(APPEND environment "LD_PRELOAD=${libasan}:libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
endif()

file(GLOB suites CONFIGURE_DEPENDS qa_*.py)
foreach(suite IN LISTS suites)
    get_filename_component(name ${suite} NAME_WE)
    string(REPLACE qa_ python_ test ${name})
    add_test(NAME ${test} COMMAND ${PROJECT_BINARY_DIR}/run python3 -m unittest -v ${name}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(${test} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900)
endforeach()
if(DEFINED ENV{FUZZ_EXAMPLES}) # A long search takes as long as it needs.
    set_tests_properties(python_fuzz PROPERTIES TIMEOUT 0)
endif()
# Radios run in real time.
set_tests_properties(python_radios PROPERTIES RUN_SERIAL ON)
