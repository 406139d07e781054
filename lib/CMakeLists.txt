# The algorithms include no GNU Radio header: they are built without its include paths.
file(GLOB algorithm_sources CONFIGURE_DEPENDS *.cc matching/*.cc fec/*.cc modem/*.cc)
add_library(shaping-algorithms OBJECT ${algorithm_sources})
target_include_directories(shaping-algorithms PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(shaping-algorithms PUBLIC PkgConfig::HIGHWAY PkgConfig::GMP)
# The kernels keep vectors in arrays, which those of scalable size cannot be in.
target_compile_definitions(shaping-algorithms PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-shaping SHARED ${block_sources})
target_include_directories(gnuradio-shaping PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gnuradio-shaping
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE $<BUILD_INTERFACE:shaping-algorithms>)
set_target_properties(gnuradio-shaping PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
install(TARGETS gnuradio-shaping)
