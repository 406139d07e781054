# Checks the Python, and finds the pybind11, that GNU Radio was built with. With any others the
# module would compile and then fail to import.

if(SKBUILD)
    set(version "import sys; print(*sys.version_info[:2], sep='.', end='')")
    execute_process(COMMAND ${Python_EXECUTABLE} -c "${version}" OUTPUT_VARIABLE pips)
    execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "${version}" OUTPUT_VARIABLE gnuradios)
    if(NOT pips STREQUAL gnuradios)
        message(FATAL_ERROR "pip runs on Python ${pips}, but GNU Radio on ${gnuradios}. Make the "
                            "venv with: ${PYTHON_EXECUTABLE} -m venv --system-site-packages")
    endif()
    set(isolation -E) # pip hides the system's packages through PYTHONPATH
endif()

string(REGEX REPLACE "/lib(64|/[^/]+-linux-[^/]+)?/cmake/.*" "" gnuradio_prefix ${Gnuradio_DIR})
find_package(pybind11 CONFIG QUIET PATHS ${gnuradio_prefix} /usr NO_DEFAULT_PATH)
find_package(pybind11 CONFIG REQUIRED)

execute_process(
    COMMAND ${PYTHON_EXECUTABLE} ${isolation} -c
            "import importlib.util as u; print(u.find_spec('gnuradio').origin, end='')"
    OUTPUT_VARIABLE gnuradio_init ERROR_QUIET)
string(REPLACE "__init__.py" "gr/gr_python*.so" gnuradio_binding "${gnuradio_init}")
file(GLOB gnuradio_binding "${gnuradio_binding}")
if(gnuradio_binding)
    file(STRINGS ${gnuradio_binding} theirs REGEX "__pybind11_internals_v[0-9]+" LIMIT_COUNT 1)
    # conda-forge builds GNU Radio without the compiler's name in this tag, which must agree. Some
    # of its builds leave out the standard library's name too.
    if(theirs MATCHES "internals_v[0-9]+__")
        set(pybind11_tag PYBIND11_COMPILER_TYPE="" PYBIND11_STDLIB="" PYBIND11_BUILD_ABI="")
    elseif(theirs MATCHES "internals_v[0-9]+_libstdcpp__")
        set(pybind11_tag PYBIND11_COMPILER_TYPE="" PYBIND11_BUILD_ABI="")
    endif()
    string(REGEX REPLACE ".*internals_v([0-9]+).*" "\\1" theirs "${theirs}")
    file(STRINGS ${pybind11_INCLUDE_DIR}/pybind11/detail/internals.h ours
         REGEX "define PYBIND11_INTERNALS_VERSION ${theirs}")
    if(NOT ours)
        message(FATAL_ERROR "pybind11 ${pybind11_VERSION} in ${pybind11_DIR} is not the one that "
                            "GNU Radio was built with. Install the system's (pybind11-dev), or "
                            "name GNU Radio's with -Dpybind11_DIR=..., in a new build folder.")
    endif()
endif()
