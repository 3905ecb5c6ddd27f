# SPDX-License-Identifier: GPL-3.0-or-later
find_package(fmt REQUIRED)
option(ENABLE_MPI "Let reedmuller-sim run under mpirun, if MPI is installed" ON)
if(ENABLE_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI COMPONENTS CXX)
endif()

add_library(apps-common STATIC common/channel.cc common/gaussian.cc common/program.cc)
target_include_directories(apps-common PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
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
