# Where this Python looks below the prefix; otherwise where it would look for a user's packages.
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "
import os, site, sys
below = [os.path.relpath(path, sys.argv[1]) for path in site.getsitepackages()]
usual = 'lib/python%d.%d/site-packages' % sys.version_info[:2]
print(next((path for path in below if path.startswith('lib')), usual), end='')"
        ${CMAKE_INSTALL_PREFIX}
    OUTPUT_VARIABLE python_dir)
set(package_dir ${python_dir}/gnuradio/shaping)

file(GLOB binding_sources CONFIGURE_DEPENDS shaping/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-shaping)
target_compile_options(_native PRIVATE -O1) # only glue, and much quicker to compile
file(RELATIVE_PATH to_library /${package_dir} /${CMAKE_INSTALL_LIBDIR})
set_target_properties(_native PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/shaping
    INSTALL_RPATH "$ORIGIN/${to_library}")

# The build tree gets a working package, made of links, so that edits to Python need no build.
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/shaping shaping/*)
list(REMOVE_ITEM entries bindings __pycache__)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/shaping)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/shaping/${entry}
         ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/shaping/${entry} SYMBOLIC)
endforeach()
set(packages_from_command ../python)
configure_file(gr_shaping.in ${PROJECT_BINARY_DIR}/bin/gr_shaping @ONLY)

file(RELATIVE_PATH packages_from_command /${CMAKE_INSTALL_BINDIR} /${python_dir})
configure_file(gr_shaping.in gr_shaping @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_shaping TYPE BIN)
install(TARGETS _native DESTINATION ${package_dir})
install(DIRECTORY shaping/ DESTINATION ${package_dir}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
