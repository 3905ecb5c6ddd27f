# SPDX-License-Identifier: GPL-3.0-or-later
# An outside project, which qa_install.py builds against the installed library.
cmake_minimum_required(VERSION 3.18)
project(consumer CXX)
find_package(gnuradio-reedmuller REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer gnuradio::gnuradio-reedmuller)
