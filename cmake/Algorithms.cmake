# The compiler's options, and the target shaping-algorithms. It is built without GNU Radio's
# include paths, so nothing in it can come to depend on them.

option(SHAPING_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wno-psabi)
if(SHAPING_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
    add_compile_definitions(_GLIBCXX_ASSERTIONS SHAPING_CHECK_BOUNDS)
    add_link_options(-fsanitize=address,undefined)
    add_compile_options(-O1 -g1)
endif()
if(NOT CMAKE_SIZEOF_VOID_P EQUAL 8)
    message(FATAL_ERROR "gr-shaping needs a 64-bit system, such as the 64-bit Raspberry Pi OS")
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HIGHWAY QUIET IMPORTED_TARGET libhwy>=1.0)
if(NOT HIGHWAY_FOUND)
    pkg_check_modules(OLD_HIGHWAY QUIET libhwy)
    set(found "none is installed (libhwy-dev)")
    if(OLD_HIGHWAY_FOUND)
        set(found "this system has ${OLD_HIGHWAY_VERSION}")
    endif()
    # The leading space keeps CMake from breaking the line.
    message(FATAL_ERROR " gr-shaping needs Highway 1.0 or later, and ${found}. "
                        "conda has it: see docs/tasks/install.md#conda")
endif()
pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmp)

get_filename_component(top ${CMAKE_CURRENT_LIST_DIR} DIRECTORY)
set(lib ${top}/lib)
file(GLOB algorithm_sources CONFIGURE_DEPENDS ${lib}/*.cc ${lib}/dsp/*.cc ${lib}/fec/*.cc
     ${lib}/link/*.cc ${lib}/link/marker/*.cc ${lib}/measurement/*.cc
     ${lib}/matching/*.cc ${lib}/matching/*/*.cc ${lib}/modem/*.cc
     ${lib}/modem/receiver/*.cc ${lib}/ofdm/*.cc)
add_library(shaping-algorithms OBJECT ${algorithm_sources})
target_include_directories(shaping-algorithms PUBLIC ${top}/include ${lib})
target_link_libraries(shaping-algorithms PUBLIC PkgConfig::HIGHWAY PkgConfig::GMP Threads::Threads)
# The plain path is built everywhere, as the reference. It is Highway's scalar target: its emulated
# vectors take minutes to compile. Vectors of scalable size cannot be in the kernels' arrays.
target_compile_definitions(shaping-algorithms PRIVATE HWY_COMPILE_ALL_ATTAINABLE HWY_BROKEN_EMU128=1
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
