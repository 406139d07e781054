file(GLOB binding_sources CONFIGURE_DEPENDS shaping/bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-shaping gnuradio::gnuradio-fec)
target_compile_definitions(_native PRIVATE ${pybind11_tag})
target_compile_options(_native PRIVATE -O1) # only glue, and much quicker to compile
file(RELATIVE_PATH to_library /${package_dir} /${library_dir})
set_target_properties(_native PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/shaping
    INSTALL_RPATH "$ORIGIN/${to_library}"
    INSTALL_RPATH_USE_LINK_PATH ON)

# The build tree gets a working package, made of links, so that edits to Python need no build.
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/shaping shaping/*)
list(REMOVE_ITEM entries bindings __pycache__)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/shaping)
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/shaping/${entry}
         ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/shaping/${entry} SYMBOLIC)
endforeach()
set(interpreter ${PYTHON_EXECUTABLE})
set(packages_from_command ../python)
configure_file(gr_shaping.in ${PROJECT_BINARY_DIR}/bin/gr_shaping @ONLY)

if(SKBUILD)
    set(interpreter python) # pip puts in its own, which has the package on its path
    set(packages_from_command "")
else()
    file(RELATIVE_PATH packages_from_command /${command_dir} /${python_dir})
endif()
configure_file(gr_shaping.in gr_shaping @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_shaping DESTINATION ${command_dir})
install(TARGETS _native DESTINATION ${package_dir})
install(DIRECTORY shaping/ DESTINATION ${package_dir}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
