# The algorithms include no GNU Radio header: they are built without its include paths.
file(GLOB algorithm_sources CONFIGURE_DEPENDS *.cc matching/*.cc fec/*.cc modem/*.cc)
add_library(shaping-algorithms OBJECT ${algorithm_sources})
target_include_directories(shaping-algorithms PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(shaping-algorithms PUBLIC PkgConfig::HIGHWAY PkgConfig::GMP)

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
