# ctest runs pytest on this build, a test for each folder. ./run test installs what they need.

add_executable(stage-checks EXCLUDE_FROM_ALL tests/modem/stages.cc)
target_link_libraries(stage-checks shaping-algorithms)
add_executable(part-checks EXCLUDE_FROM_ALL tests/blocks/parts.cc)
target_link_libraries(part-checks shaping-blocks shaping-algorithms)
add_custom_target(native-checks DEPENDS stage-checks part-checks)

enable_testing()
add_test(NAME build-native-checks
         COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target native-checks)
set_tests_properties(build-native-checks PROPERTIES FIXTURES_SETUP native)

set(venv ${PROJECT_SOURCE_DIR}/build/venv/lib/python3.${PYTHON_VERSION_MINOR}/site-packages)
set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python:${venv}
    PATH=${PROJECT_BINARY_DIR}/bin:$ENV{PATH} GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc)
foreach(part matchers link measurement modem transfer blocks cli radio test_grc_blocks.py test_examples.py
        test_docs.py test_help.py test_release.py test_native_checks.py)
    add_test(NAME ${part} COMMAND ${PYTHON_EXECUTABLE} -m pytest tests/${part}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${part} PROPERTIES ENVIRONMENT "${environment}" RUN_SERIAL ON)
endforeach()
set_tests_properties(test_native_checks.py PROPERTIES FIXTURES_REQUIRED native)
