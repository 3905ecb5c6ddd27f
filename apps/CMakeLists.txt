# SPDX-License-Identifier: GPL-3.0-or-later
find_package(fmt REQUIRED)
option(ENABLE_MPI "Let reedmuller-sim run under mpirun, if MPI is installed" ON)
if(ENABLE_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI COMPONENTS CXX)
endif()

add_library(apps-common STATIC common/channel.cc common/gaussian.cc common/program.cc)
target_include_directories(apps-common PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(apps-common PRIVATE REEDMULLER_VERSION="${PROJECT_VERSION}")
target_link_libraries(apps-common PUBLIC gnuradio-reedmuller Boost::program_options
                                         fmt::fmt Threads::Threads)
reedmuller_use_highway(apps-common)

add_executable(
    reedmuller-sim
    sim/cluster.cc
    sim/list_decoder.cc
    sim/main.cc
    sim/point.cc
    sim/report.cc
    sim/result_file.cc
    sim/settings.cc
    sim/trial.cc)
target_link_libraries(reedmuller-sim PRIVATE apps-common)
if(MPI_CXX_FOUND)
    target_compile_definitions(reedmuller-sim PRIVATE REEDMULLER_MPI)
    target_link_libraries(reedmuller-sim PRIVATE MPI::MPI_CXX)
endif()

add_executable(reedmuller-bench bench/bench_frames.cc bench/channels.cc bench/flowgraph.cc
                                bench/library.cc bench/main.cc bench/standard_codes.cc)
target_link_libraries(reedmuller-bench PRIVATE apps-common gnuradio::gnuradio-blocks)

foreach(target reedmuller-sim reedmuller-bench)
    reedmuller_install_target(${target} ${CMAKE_INSTALL_BINDIR})
endforeach()

foreach(program export plot tx rx)
    set(python_path ${REEDMULLER_BUILD_PYTHON_DIR})
    configure_file(launcher.py.in ${PROJECT_BINARY_DIR}/bin/reedmuller-${program} @ONLY)
    reedmuller_path_between(python_path ${CMAKE_INSTALL_BINDIR} ${REEDMULLER_PYTHON_DIR})
    configure_file(launcher.py.in reedmuller-${program} @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/reedmuller-${program} TYPE BIN)
endforeach()

# The man pages are made from --help, so the two cannot drift apart.
find_program(HELP2MAN help2man)
function(add_man_page program summary)
    set(page ${CMAKE_CURRENT_BINARY_DIR}/${program}.1)
    add_custom_command(
        OUTPUT ${page}
        COMMAND ${HELP2MAN} --no-info --name=${summary}
                --source=gr-reedmuller --include=${CMAKE_CURRENT_SOURCE_DIR}/man-footer.h2m
                --output=${page} ${PROJECT_BINARY_DIR}/bin/${program}
        DEPENDS man-footer.h2m ${ARGN}
        VERBATIM)
    add_custom_target(man-${program} ALL DEPENDS ${page})
    install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endfunction()

if(HELP2MAN AND NOT CMAKE_CROSSCOMPILING AND NOT REEDMULLER_SANITIZE)
    file(GLOB_RECURSE python_sources ${PROJECT_SOURCE_DIR}/python/reedmuller/_programs/*.py)
    list(APPEND python_sources reedmuller_python)
    add_man_page(reedmuller-sim "simulate the error rates of Reed-Muller codes" reedmuller-sim)
    add_man_page(reedmuller-bench "time the Reed-Muller decoder" reedmuller-bench)
    add_man_page(reedmuller-plot "draw the results of reedmuller-sim" ${python_sources})
    add_man_page(reedmuller-export "write an encoder for a microcontroller" ${python_sources})
    add_man_page(reedmuller-tx "send a file as Reed-Muller bursts" ${python_sources})
    add_man_page(reedmuller-rx "receive Reed-Muller bursts" ${python_sources})
endif()
