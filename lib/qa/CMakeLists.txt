# SPDX-License-Identifier: GPL-3.0-or-later
find_package(PkgConfig REQUIRED)
pkg_check_modules(cppunit REQUIRED IMPORTED_TARGET cppunit)

set(suites checked codes confidence decoder error_rates gate hard_frames kernels levels
           noise_estimator packets paper relations sized standard_codes stops threads
           threshold)
if(NOT REEDMULLER_SANITIZE) # The sanitizers replace the allocator that it watches.
    list(APPEND suites memory)
    # GCC warns falsely if it can inline that file's operator new into the other tests.
    set_property(SOURCE qa_memory.cc PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
endif()

add_executable(qa-core main.cc oracle.cc qa.cc)
target_link_libraries(qa-core PRIVATE reedmuller-core PkgConfig::cppunit)
reedmuller_use_highway(qa-core)
foreach(suite IN LISTS suites)
    target_sources(qa-core PRIVATE qa_${suite}.cc)
    add_test(NAME core_${suite} COMMAND qa-core qa_${suite})
endforeach()
add_test(NAME core_paper_without_vectors COMMAND qa-core qa_paper)
set_tests_properties(core_paper_without_vectors PROPERTIES ENVIRONMENT VOLK_GENERIC=1)

add_executable(qa-receiver main.cc qa_receiver.cc qa_screen.cc)
target_link_libraries(qa-receiver PRIVATE reedmuller-burst reedmuller-core PkgConfig::cppunit)
add_test(NAME receiver COMMAND qa-receiver)

add_executable(soak soak.cc)
target_link_libraries(soak PRIVATE gnuradio-reedmuller Threads::Threads)
string(COMPARE NOTEQUAL "${REEDMULLER_SANITIZE}" "" sanitized)
target_compile_definitions(soak PRIVATE REEDMULLER_SANITIZED=${sanitized})
add_test(NAME soak COMMAND soak 4e5)

add_executable(digest digest.cc)
target_link_libraries(digest PRIVATE gnuradio-reedmuller)

set_target_properties(qa-core qa-receiver soak digest
                      PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/qa)
