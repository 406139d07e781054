# Where the parts are installed. Below a prefix they find each other by relative paths, so no
# library path is needed. A wheel keeps the library inside the Python package.

include(GNUInstallDirs)
if(SKBUILD)
    set(python_dir .)
    set(library_dir gnuradio/shaping)
    set(data_dir ${SKBUILD_DATA_DIR}/share)
    set(command_dir ${SKBUILD_SCRIPTS_DIR})
else()
    # Where this Python looks below the prefix; otherwise where it looks for a user's packages.
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c "
import os, site, sys
below = [os.path.relpath(path, sys.argv[1]) for path in site.getsitepackages()]
usual = 'lib/python%d.%d/site-packages' % sys.version_info[:2]
print(next((path for path in below if path.startswith('lib')), usual), end='')"
            ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE python_dir)
    set(library_dir ${CMAKE_INSTALL_LIBDIR})
    set(data_dir ${CMAKE_INSTALL_DATADIR})
    set(command_dir ${CMAKE_INSTALL_BINDIR})
endif()
set(package_dir ${python_dir}/gnuradio/shaping)
