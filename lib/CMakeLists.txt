file(GLOB block_sources CONFIGURE_DEPENDS blocks/*/*.cc)
add_library(shaping-blocks OBJECT ${block_sources}) # apart, since the tests reach its hidden names
target_link_libraries(shaping-blocks
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fec gnuradio::gnuradio-fft PRIVATE shaping-algorithms)

add_library(gnuradio-shaping SHARED)
target_include_directories(gnuradio-shaping PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-shaping PUBLIC cxx_std_17)
target_link_libraries(gnuradio-shaping
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE gnuradio::gnuradio-fec gnuradio::gnuradio-fft $<BUILD_INTERFACE:shaping-blocks>
            $<BUILD_INTERFACE:shaping-algorithms>)
# GNU Radio may itself lie under a prefix that the loader does not search.
set_target_properties(gnuradio-shaping PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
if(NOT SKBUILD) # a wheel cannot hold the links
    # A minor release may change the sizes of classes, so an older binary must not load it.
    set_target_properties(gnuradio-shaping PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
install(TARGETS gnuradio-shaping EXPORT shaping DESTINATION ${library_dir})
