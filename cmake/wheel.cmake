# What pip installs, in place of install.cmake: the module, and beside it the command and its files.
find_package(Python COMPONENTS Interpreter Development.Module)
brink_require(missing Python::Module "Python's headers" python3-dev)
if(missing)
  message(FATAL_ERROR "${missing}")
endif()
find_package(nanobind CONFIG REQUIRED)

# Hidden, so that calls within the module go straight to their targets, as they do in the command.
set_target_properties(brink PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                       VISIBILITY_INLINES_HIDDEN ON)

file(GLOB module_sources CONFIGURE_DEPENDS src/python/*.cpp)
nanobind_add_module(_core NB_DOMAIN brink NB_SUPPRESS_WARNINGS ${module_sources})
# nanobind's own sources are not written for this project's options.
get_target_property(nanobind_library _core LINK_LIBRARIES)
list(FILTER nanobind_library INCLUDE REGEX "^nanobind")
set_target_properties(${nanobind_library} PROPERTIES UNITY_BUILD OFF)
target_compile_options(${nanobind_library} PRIVATE -w)
target_include_directories(_core PRIVATE src)
target_link_libraries(_core PRIVATE brink MPI::MPI_CXX)

install(TARGETS _core LIBRARY DESTINATION brink)
install(TARGETS brink_command DESTINATION brink/bin)
install(DIRECTORY jobs/cases jobs/slurm jobs/systems DESTINATION brink/share/brink
        USE_SOURCE_PERMISSIONS)
