# find_package(gnuradio-shaping) gives the target gnuradio::gnuradio-shaping.
include(CMakeFindDependencyMacro)
if(NOT TARGET gnuradio::gnuradio-runtime)
    set(ENABLE_TESTING OFF CACHE BOOL "GNU Radio's C++ test support")
    find_dependency(Gnuradio 3.10)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-shapingTargets.cmake)
