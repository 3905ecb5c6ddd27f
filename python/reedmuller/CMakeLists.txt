# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(
    reedmuller_python
    NO_EXTRAS
    bindings/arguments.cc
    bindings/blocks_python.cc
    bindings/burst_python.cc
    bindings/code_python.cc
    bindings/decoder_python.cc
    bindings/module.cc
    bindings/noise_python.cc
    bindings/packet_python.cc
    bindings/result_python.cc)
target_link_libraries(reedmuller_python PRIVATE gnuradio-reedmuller gnuradio::gnuradio-filter)
target_include_directories(reedmuller_python PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(reedmuller_python PRIVATE REEDMULLER_VERSION="${PROJECT_VERSION}")
target_compile_options(reedmuller_python PRIVATE -O1) # Glue: build time matters more.
set_source_files_properties(bindings/decoder_python.cc bindings/result_python.cc
                            PROPERTIES COMPILE_OPTIONS -O2) # But these run for every frame.

# The build tree gets an importable package, which links back to the sources.
set(build_package ${REEDMULLER_BUILD_PYTHON_DIR}/gnuradio/reedmuller)
set_target_properties(reedmuller_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${build_package})
file(MAKE_DIRECTORY ${build_package})
foreach(name __init__.py __init__.pyi py.typed _programs)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${build_package}/${name} SYMBOLIC)
endforeach()

set(package ${REEDMULLER_PYTHON_DIR}/gnuradio/reedmuller)
reedmuller_install_target(reedmuller_python ${package})
install(FILES __init__.py __init__.pyi py.typed DESTINATION ${package})
install(DIRECTORY _programs DESTINATION ${package} PATTERN __pycache__ EXCLUDE)

if(BUILD_TESTING)
    add_subdirectory(qa)
endif()
