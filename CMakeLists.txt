cmake_minimum_required(VERSION 3.20)
project(brink VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "One-dimensional balance laws with differential-algebraic ends")

option(BRINK_TESTS "Build the tests and benchmarks" OFF)
option(BRINK_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${BRINK_WERROR}>:-Werror>)

set(MPI_CXX_SKIP_MPICXX ON)
set(HDF5_PREFER_PARALLEL ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)
find_package(fmt REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(tomlplusplus REQUIRED)
find_package(xsimd REQUIRED)
# Debian's xsimd asks for xtl, which only its complex numbers need.
set_target_properties(xsimd PROPERTIES INTERFACE_LINK_LIBRARIES "")
find_package(CLI11 REQUIRED)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/")
add_library(brink STATIC ${library_sources})
add_library(brink::brink ALIAS brink)
target_compile_features(brink PUBLIC cxx_std_20)
target_include_directories(brink PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                 PRIVATE src)
target_compile_definitions(brink PRIVATE BRINK_VERSION="${PROJECT_VERSION}")
# Without fused multiply-adds every instruction set rounds alike.
target_compile_options(brink PUBLIC -ffp-contract=off -fno-math-errno)
target_link_libraries(brink
  PUBLIC xsimd fmt::fmt
  PRIVATE MPI::MPI_CXX OpenMP::OpenMP_CXX HDF5::HDF5 PkgConfig::PETSC Eigen3::Eigen
          tomlplusplus::tomlplusplus)

file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.cpp)
if(command_sources)
  add_executable(brink_command ${command_sources})
  set_target_properties(brink_command PROPERTIES OUTPUT_NAME brink)
  target_include_directories(brink_command PRIVATE src)
  target_link_libraries(brink_command PRIVATE brink CLI11::CLI11)
endif()

if(BRINK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
