# find_package(brink) gives the target brink::brink.
if(TARGET brink::brink)
  return()
endif()

# CMake finds HDF5's C library only with the C compiler.
enable_language(C)

include("${CMAKE_CURRENT_LIST_DIR}/brinkDependencies.cmake")
brink_find_dependencies(QUIET)
if(brink_DEPENDENCY_PROBLEM)
  set(brink_FOUND FALSE)
  set(brink_NOT_FOUND_MESSAGE "${brink_DEPENDENCY_PROBLEM}")
  return()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/brinkTargets.cmake")
