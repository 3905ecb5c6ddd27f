# SPDX-License-Identifier: GPL-3.0-or-later
# Where things go, and how they find each other there.

include(CMakePackageConfigHelpers)

# Relative to the prefix, so that `cmake --install --prefix` and packages work too.
set(python_dir ${GR_PYTHON_DIR})
if(IS_ABSOLUTE ${python_dir})
    file(RELATIVE_PATH python_dir ${CMAKE_INSTALL_PREFIX} ${python_dir})
endif()
set(REEDMULLER_PYTHON_DIR ${python_dir})
set(REEDMULLER_BUILD_PYTHON_DIR ${PROJECT_BINARY_DIR}/python-path)
set(REEDMULLER_DATA_DIR ${CMAKE_INSTALL_DATADIR}/gr-reedmuller)

# The way from one installed folder to another.
function(reedmuller_path_between result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} ${path} PARENT_SCOPE)
endfunction()

# Installs a binary that finds the library without ldconfig or LD_LIBRARY_PATH.
function(reedmuller_install_target target destination)
    if(NOT CMAKE_INSTALL_PREFIX STREQUAL "/usr")
        reedmuller_path_between(path ${destination} ${CMAKE_INSTALL_LIBDIR})
        if(APPLE)
            set(rpath "@loader_path/${path}")
        elseif(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
            set(rpath "$ORIGIN/${path}")
        else()
            set(rpath ${CMAKE_INSTALL_FULL_LIBDIR})
        endif()
        set_target_properties(${target} PROPERTIES INSTALL_RPATH ${rpath})
    endif()
    install(TARGETS ${target} DESTINATION ${destination})
endfunction()

function(reedmuller_install_package)
    set(destination ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-reedmuller)
    set(version_file ${PROJECT_BINARY_DIR}/gnuradio-reedmullerConfigVersion.cmake)
    write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)
    install(EXPORT reedmuller-targets NAMESPACE gnuradio:: DESTINATION ${destination})
    install(FILES cmake/gnuradio-reedmullerConfig.cmake ${version_file}
            DESTINATION ${destination})

    configure_file(cmake/uninstall.cmake.in uninstall.cmake @ONLY)
    add_custom_target(uninstall ${CMAKE_COMMAND} -P ${PROJECT_BINARY_DIR}/uninstall.cmake)
endfunction()
