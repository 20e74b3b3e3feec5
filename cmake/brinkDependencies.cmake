# Adds a line to the variable `report` if a library's target is missing.
macro(brink_require report target library debian)
  if(NOT TARGET ${target})
    string(APPEND ${report} "brink needs ${library}, which was not found (in Debian: ${debian}).\n")
  endif()
endmacro()

# What a program that links brink needs, for brink's own build and for find_package(brink).
# The arguments (REQUIRED, QUIET) go to every search. Sets brink_DEPENDENCY_PROBLEM, empty if none.
function(brink_find_dependencies)
  set(MPI_CXX_SKIP_MPICXX ON)
  set(HDF5_PREFER_PARALLEL ON)
  find_package(MPI ${ARGN} COMPONENTS CXX)
  find_package(OpenMP ${ARGN} COMPONENTS CXX)
  find_package(HDF5 ${ARGN} COMPONENTS C HL)
  find_package(fmt ${ARGN})
  find_package(tomlplusplus ${ARGN})
  find_package(xsimd ${ARGN})
  # Usually part of the C library, but a prefix that holds GNU libiconv's header needs its library.
  find_package(Iconv ${ARGN})
  find_package(PkgConfig ${ARGN})

  # METIS has no package file of its own in Debian.
  find_path(METIS_INCLUDE_DIR metis.h HINTS ${METIS_ROOT} ENV METIS_ROOT PATH_SUFFIXES include)
  find_library(METIS_LIBRARY metis HINTS ${METIS_ROOT} ENV METIS_ROOT PATH_SUFFIXES lib lib64)
  if(METIS_INCLUDE_DIR AND METIS_LIBRARY AND NOT TARGET METIS::METIS)
    add_library(METIS::METIS UNKNOWN IMPORTED)
    set_target_properties(METIS::METIS PROPERTIES IMPORTED_LOCATION ${METIS_LIBRARY}
                          INTERFACE_INCLUDE_DIRECTORIES ${METIS_INCLUDE_DIR})
  endif()

  # A cluster's module names its PETSc by PETSC_DIR and PETSC_ARCH.
  foreach(name PETSC_DIR PETSC_ARCH)
    if(NOT DEFINED ${name})
      set(${name} "$ENV{${name}}")
    endif()
  endforeach()
  set(search_path "$ENV{PKG_CONFIG_PATH}")
  if(PETSC_DIR)
    set(ENV{PKG_CONFIG_PATH}
        "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig:${PETSC_DIR}/lib/pkgconfig:${search_path}")
  endif()
  if(PKG_CONFIG_FOUND)
    pkg_search_module(BRINK_PETSC ${ARGN} IMPORTED_TARGET PETSc petsc)
  endif()
  set(ENV{PKG_CONFIG_PATH} "${search_path}")

  set(problem "")
  brink_require(problem MPI::MPI_CXX MPI libopenmpi-dev)
  brink_require(problem OpenMP::OpenMP_CXX OpenMP "g++, or libomp-dev for Clang")
  brink_require(problem HDF5::HDF5 "parallel HDF5" libhdf5-openmpi-dev)
  brink_require(problem hdf5::hdf5_hl "HDF5's high-level library" libhdf5-openmpi-dev)
  brink_require(problem fmt::fmt fmt libfmt-dev)
  brink_require(problem tomlplusplus::tomlplusplus toml++ libtomlplusplus-dev)
  brink_require(problem xsimd xsimd libxsimd-dev)
  brink_require(problem Iconv::Iconv iconv libc6-dev)
  brink_require(problem METIS::METIS METIS libmetis-dev)
  brink_require(problem PkgConfig::BRINK_PETSC "PETSc, through pkg-config"
                "libpetsc-real-dev and pkg-config")
  # HDF5 2's own package file says PROVIDES, which older versions of CMake do not pass on.
  if(TARGET HDF5::HDF5 AND NOT HDF5_IS_PARALLEL AND NOT HDF5_PROVIDES_PARALLEL)
    string(APPEND problem "The HDF5 in ${HDF5_INCLUDE_DIRS} was built without MPI. Install "
           "libhdf5-openmpi-dev or load a parallel HDF5, and configure in an empty folder; "
           "-DHDF5_ROOT=PREFIX picks one.\n")
  endif()
  if(TARGET xsimd)
    # Debian's xsimd asks for xtl, which only its complex numbers need.
    set_target_properties(xsimd PROPERTIES INTERFACE_LINK_LIBRARIES "")
  endif()
  set(brink_DEPENDENCY_PROBLEM "${problem}" PARENT_SCOPE)
endfunction()
