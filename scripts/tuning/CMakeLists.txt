# SPDX-License-Identifier: GPL-3.0-or-later
set(common ${PROJECT_SOURCE_DIR}/apps/common)
add_library(workbench MODULE workbench.cc ${common}/channel.cc ${common}/gaussian.cc)
target_include_directories(workbench PRIVATE ${PROJECT_SOURCE_DIR}/apps)
target_link_libraries(workbench PRIVATE reedmuller-core)
reedmuller_use_highway(workbench)
set_target_properties(workbench PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/qa)
