# SPDX-License-Identifier: GPL-3.0-or-later
# For `cmake -C`: compiles all the sources of a target as one file, which is much quicker.
# The lint, the sanitizers, CI and the conda recipe use it.
# The ordinary build does not.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0 CACHE STRING "")
