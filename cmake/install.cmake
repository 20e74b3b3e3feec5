# The installed tree, which may be moved as a whole, and the Debian package made from it.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS brink EXPORT brinkTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/brink TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/brink)
write_basic_package_version_file(brinkConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT brinkTargets NAMESPACE brink:: DESTINATION ${package_folder})
install(FILES cmake/brinkConfig.cmake cmake/brinkDependencies.cmake
              ${PROJECT_BINARY_DIR}/brinkConfigVersion.cmake
        DESTINATION ${package_folder})

# The command looks for ../share/brink from its own folder, so these names are fixed.
if(TARGET brink_command)
  install(TARGETS brink_command DESTINATION bin)
endif()
install(DIRECTORY jobs/cases jobs/slurm DESTINATION share/brink USE_SOURCE_PERMISSIONS)
install(DIRECTORY python/brink_plot DESTINATION share/brink/python
        PATTERN __pycache__ EXCLUDE PATTERN .mypy_cache EXCLUDE)
install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md CONTRIBUTING.md TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The brink project")
set(CPACK_PACKAGE_DESCRIPTION
    "A parallel finite-volume solver for hyperbolic systems whose boundaries obey
differential-algebraic laws and may move: the command and the C++ library.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-h5py, python3-matplotlib")
# Only programs built on the library need these.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "cmake, g++, make, pkg-config, libopenmpi-dev, libpetsc-real-dev, libhdf5-openmpi-dev, \
libfmt-dev, libtomlplusplus-dev, libxsimd-dev")
include(CPack)
