# What C++ users find with find_package, the uninstall script, and the Debian package.

include(CMakePackageConfigHelpers)
set(config_dir ${library_dir}/cmake/gnuradio-shaping)
install(DIRECTORY include/gnuradio TYPE INCLUDE)
install(EXPORT shaping NAMESPACE gnuradio:: FILE gnuradio-shapingTargets.cmake
        DESTINATION ${config_dir})
write_basic_package_version_file(gnuradio-shapingConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/gnuradio-shapingConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-shapingConfigVersion.cmake DESTINATION ${config_dir})

# The script and its list are installed too, so that uninstalling needs no build folder.
set(script_dir ${data_dir}/gr-shaping)
configure_file(cmake/after_install.cmake.in after_install.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/after_install.cmake)
add_custom_target(uninstall COMMAND ${CMAKE_COMMAND}
                  -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
                  -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake)

math(EXPR next_python "${PYTHON_VERSION_MINOR} + 1")
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGING_INSTALL_PREFIX ${CMAKE_INSTALL_PREFIX})
set(CPACK_PACKAGE_CONTACT "gr-shaping developers")
set(CPACK_PACKAGE_DESCRIPTION "Distribution matchers, a coded link and a radio modem, as blocks.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS gnuradio python3-matplotlib python3-scipy python3-tqdm
       libisal2 "python3 (>= 3.${PYTHON_VERSION_MINOR}~)" "python3 (<< 3.${next_python})")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, python3-h5py, soapysdr-module-hackrf, uhd-host")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
