cmake_minimum_required(VERSION 3.18)
project(gr-shaping VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Probabilistic shaping for GNU Radio")

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(Algorithms)
include(GnuRadioPython)
include(Layout)

add_subdirectory(lib)
add_subdirectory(python)

add_executable(stage-checks EXCLUDE_FROM_ALL tests/modem/stages.cc)
target_link_libraries(stage-checks shaping-algorithms)

install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${data_dir}/gnuradio/examples/shaping
        PATTERN "shaping_*.py" EXCLUDE PATTERN __pycache__ EXCLUDE)
if(NOT SKBUILD)
    install(DIRECTORY docs TYPE DOC)
    install(FILES README.md LICENSE TYPE DOC)
    include(Packaging)
endif()
