# Finds what the build needs, and the Python and pybind11 that GNU Radio itself was built with.

set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's C++ test support, which is not used")
find_package(Gnuradio 3.10 REQUIRED) # also sets PYTHON_EXECUTABLE
find_package(PkgConfig REQUIRED)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=1.0)
pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmp)
find_package(pybind11 CONFIG REQUIRED)
