# Programs on the algorithms alone, without GNU Radio or Python: for other processors, and fuzzing.
cmake_minimum_required(VERSION 3.18)
project(shaping-native CXX)

include(../../../cmake/Algorithms.cmake)
if(SHAPING_SANITIZE)
    add_executable(fuzz fuzz.cc)
    target_compile_options(shaping-algorithms PUBLIC -fsanitize=fuzzer-no-link)
    target_link_libraries(fuzz shaping-algorithms -fsanitize=fuzzer)
else()
    add_executable(golden golden.cc)
    target_link_libraries(golden shaping-algorithms)
endif()
