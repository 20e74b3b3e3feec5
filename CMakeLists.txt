cmake_minimum_required(VERSION 3.20)
project(brink VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "One-dimensional balance laws with differential-algebraic ends")

option(BRINK_TESTS "Build the tests and benchmarks" OFF)
option(BRINK_WERROR "Treat compiler warnings as errors" OFF)
option(BRINK_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The installed command must find the libraries of a cluster's modules that it was built with.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${BRINK_WERROR}>:-Werror>)

include(cmake/arithmetic.cmake)
include(cmake/brinkDependencies.cmake)
brink_find_dependencies()
find_package(Eigen3 QUIET NO_MODULE)
find_package(CLI11 QUIET)
find_package(date QUIET)
brink_require(brink_DEPENDENCY_PROBLEM Eigen3::Eigen Eigen libeigen3-dev)
brink_require(brink_DEPENDENCY_PROBLEM CLI11::CLI11 CLI11 libcli11-dev)
brink_require(brink_DEPENDENCY_PROBLEM date::date "Howard Hinnant's date" libhowardhinnant-date-dev)
if(brink_DEPENDENCY_PROBLEM)
  message(FATAL_ERROR "${brink_DEPENDENCY_PROBLEM}")
endif()

# Most of a file's time goes on the standard headers, so each layer compiles as one unit. A name
# that is private to a file must therefore be unique in its layer, or its system's namespace.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile each folder as one unit")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/((cli|python)/[^/]*|systems/isa_avx(2|512)\\.cpp)$")
add_library(brink STATIC ${library_sources})
add_library(brink::brink ALIAS brink)
set_target_properties(brink PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS library_sources)
  # Those with flags or heavy templates of their own stay apart.
  file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR}/src ${source})
  if(NOT path MATCHES "/(isa_[^/]*|dense|eigen_waves|assembler)\\.cpp$" AND path MATCHES "^([^/]*)/")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
  else()
    set_source_files_properties(${source} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  endif()
endforeach()
# Not with the tests: clang-tidy cannot read GCC's, and a missing include must show there.
if(NOT BRINK_TESTS)
  target_precompile_headers(brink PRIVATE <algorithm> <chrono> <filesystem> <functional> <map>
                            <numeric> <optional> <set> <span> <sstream> <vector> <fmt/ranges.h>)
endif()
include(cmake/kernels.cmake)
brink_list_kernels(brink ${PROJECT_SOURCE_DIR})
include(cmake/systems.cmake)
brink_embed_systems(brink ${PROJECT_SOURCE_DIR})
target_compile_features(brink PUBLIC cxx_std_20)
target_include_directories(brink PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                 PRIVATE src)
target_compile_definitions(brink PRIVATE BRINK_VERSION="${PROJECT_VERSION}")
target_compile_options(brink PUBLIC ${exact_arithmetic})
target_link_libraries(brink
  PUBLIC xsimd fmt::fmt OpenMP::OpenMP_CXX
  PRIVATE MPI::MPI_CXX hdf5::hdf5_hl HDF5::HDF5 PkgConfig::BRINK_PETSC tomlplusplus::tomlplusplus
          Iconv::Iconv METIS::METIS $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:date::date>)

# Unrolling makes the small solves of the ends a fifth faster.
set_source_files_properties(src/dae/dense.cpp PROPERTIES COMPILE_OPTIONS
                            $<$<AND:$<CONFIG:Release>,$<NOT:$<BOOL:${BRINK_SANITIZE}>>>:-O3>)
# GCC clears and copies the ends' small arrays by string instructions, which are slow to start.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_compile_options(brink PRIVATE -mstringop-strategy=libcall)
endif()
set_source_files_properties(src/systems/isa_scalar.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  # Last in the archive: of an inline function that several objects hold, the linker keeps the
  # first copy, and that one must run on every processor.
  file(GLOB wide_sources CONFIGURE_DEPENDS src/systems/isa_avx2.cpp src/systems/isa_avx512.cpp)
  target_sources(brink PRIVATE ${wide_sources})
  set_source_files_properties(${wide_sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  target_compile_definitions(brink PRIVATE BRINK_X86)
  find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h)
  if(XBYAK_INCLUDE_DIR)
    target_include_directories(brink SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
    set_source_files_properties(src/formula/assembler.cpp PROPERTIES COMPILE_DEFINITIONS BRINK_XBYAK)
  else()
    message(NOTICE "Xbyak (libxbyak-dev) was not found, so typed formulas will run more slowly.")
  endif()
  # src/cells/isa.cpp must ask the processor for every feature that these options turn on.
  set_source_files_properties(src/systems/isa_avx2.cpp PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(src/systems/isa_avx512.cpp
                              PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512cd;-mavx512dq")
  # GCC 12 warns of the deliberately undefined registers in its own AVX-512 header.
  set_property(SOURCE src/systems/isa_avx512.cpp APPEND PROPERTY COMPILE_OPTIONS
               $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized> -Wno-uninitialized)
endif()

if(BRINK_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(brink PUBLIC ${sanitizers} -fno-omit-frame-pointer -O1 -g1)
  target_compile_definitions(brink PUBLIC _GLIBCXX_ASSERTIONS)
  target_link_options(brink PUBLIC ${sanitizers})
  # These checks pin every temporary vector in memory, and a kernel then takes ten minutes to compile.
  file(GLOB kernel_sources CONFIGURE_DEPENDS src/systems/isa_*.cpp)
  set_property(SOURCE ${kernel_sources} APPEND PROPERTY COMPILE_OPTIONS
               -fno-sanitize-address-use-after-scope
               -fno-sanitize=null,alignment,object-size,pointer-overflow,bounds,vptr)
endif()

file(GLOB command_sources CONFIGURE_DEPENDS src/cli/*.cpp)
if(command_sources)
  add_executable(brink_command ${command_sources})
  set_target_properties(brink_command PROPERTIES OUTPUT_NAME brink)
  target_include_directories(brink_command PRIVATE src)
  # Where the installed command finds the plotting, from its own folder.
  set(plot_folder $<IF:$<BOOL:${SKBUILD}>,../..,../share/brink/python>/brink_plot)
  target_compile_definitions(brink_command PRIVATE BRINK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                   BRINK_PLOT_FOLDER="${plot_folder}")
  target_link_libraries(brink_command PRIVATE brink CLI11::CLI11)
  # It only reads arguments and prints, and CLI11 takes a third less time to compile.
  target_compile_options(brink_command PRIVATE $<$<CONFIG:Release>:-O1>)
endif()

if(BRINK_TESTS)
  enable_testing()
  add_subdirectory(tests)

  file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmarks/*.cpp)
  if(benchmark_sources)
    find_package(benchmark REQUIRED)
    add_executable(kernel_benchmark ${benchmark_sources})
    target_include_directories(kernel_benchmark PRIVATE src)
    target_compile_definitions(kernel_benchmark PRIVATE $<TARGET_PROPERTY:brink,COMPILE_DEFINITIONS>)
    target_link_libraries(kernel_benchmark PRIVATE brink benchmark::benchmark_main)
  endif()
endif()

if(SKBUILD)
  include(cmake/wheel.cmake)
else()
  include(cmake/install.cmake)
endif()
