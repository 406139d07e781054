cmake_minimum_required(VERSION 3.18)
project(gr-shaping VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Probabilistic shaping for GNU Radio")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Algorithms)
set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's C++ test support, which is not used")
# It also sets PYTHON_EXECUTABLE. gr_modtool knows a module by this line.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft)
include(GnuRadioPython)
include(Layout)

add_subdirectory(lib)
add_subdirectory(python)
include(Tests)

install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${data_dir}/gnuradio/examples/shaping
        PATTERN "shaping_*.py" EXCLUDE PATTERN __pycache__ EXCLUDE)
if(NOT SKBUILD)
    install(DIRECTORY docs TYPE DOC)
    install(FILES README.md LICENSE TYPE DOC)
    include(Packaging)
endif()
