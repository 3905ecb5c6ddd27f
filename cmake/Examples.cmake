# SPDX-License-Identifier: GPL-3.0-or-later
# Installs the examples, to start with the interpreter that has GNU Radio.
file(GLOB example_scripts ${PROJECT_SOURCE_DIR}/examples/*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${example_scripts})
foreach(script IN LISTS example_scripts)
    get_filename_component(name ${script} NAME)
    file(READ ${script} text)
    string(REPLACE "#!/usr/bin/env python3" "#!${PYTHON_EXECUTABLE}" text "${text}")
    file(WRITE ${PROJECT_BINARY_DIR}/examples/${name} "${text}")
    install(PROGRAMS ${PROJECT_BINARY_DIR}/examples/${name}
            DESTINATION ${REEDMULLER_DATA_DIR}/examples)
endforeach()
install(DIRECTORY examples DESTINATION ${REEDMULLER_DATA_DIR} FILES_MATCHING PATTERN *.grc
        PATTERN *.ino PATTERN *.c
        PATTERN __pycache__ EXCLUDE)
