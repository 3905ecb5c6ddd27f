# SPDX-License-Identifier: GPL-3.0-or-later
include(CMakeFindDependencyMacro)
# GNU Radio's own package looks for libraries in C.
enable_language(C)
find_dependency(Gnuradio 3.10.5 COMPONENTS blocks fec)
include(${CMAKE_CURRENT_LIST_DIR}/reedmuller-targets.cmake)
