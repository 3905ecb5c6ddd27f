# SPDX-License-Identifier: GPL-3.0-or-later
# Prints how many jobs to run at once. A compiler takes up to 1 GB, which a small board
# may not have for each core.
cmake_host_system_information(RESULT jobs QUERY NUMBER_OF_LOGICAL_CORES)
cmake_host_system_information(RESULT memory_mb QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR room "${memory_mb} / 1000 + 1")
if(memory_mb GREATER 0 AND room LESS jobs)
    set(jobs ${room})
endif()
message(${jobs})
