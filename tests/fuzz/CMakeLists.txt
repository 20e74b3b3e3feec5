# A project of its own, built by tools/fuzz: libFuzzer needs Clang, and the parsers need no MPI.
cmake_minimum_required(VERSION 3.20)
project(brink_fuzz LANGUAGES CXX)

find_package(date REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(xsimd REQUIRED)

set(root ${PROJECT_SOURCE_DIR}/../..)
set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -ffp-contract=off -fno-sanitize-recover=all
                    -fsanitize=fuzzer-no-link,address,undefined)
add_link_options(-fsanitize=fuzzer,address,undefined)

# The case parser asks the systems for their keys, so they are linked too, though none is run.
file(GLOB_RECURSE parsing CONFIGURE_DEPENDS ${root}/src/base/*.cpp ${root}/src/formula/*.cpp
     ${root}/src/tables/*.cpp ${root}/src/settings/*.cpp ${root}/src/case/*.cpp)
file(GLOB_RECURSE systems CONFIGURE_DEPENDS ${root}/src/systems/*.cpp)
list(FILTER systems EXCLUDE REGEX "/isa_avx[^/]*$")
list(APPEND systems ${root}/src/cells/isa.cpp ${root}/src/dae/dense.cpp
     ${root}/src/dae/elimination.cpp)
set(unused ${systems})
list(FILTER unused INCLUDE REGEX "/(isa_[^/]*|eigen_waves|dense)\\.cpp$")
set_source_files_properties(${unused} PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all")
add_library(parsers STATIC ${parsing} ${systems})
include(${root}/cmake/kernels.cmake)
brink_list_kernels(parsers ${root})
target_include_directories(parsers PUBLIC ${root}/include ${root}/src)
target_link_libraries(parsers PUBLIC date::date Eigen3::Eigen fmt::fmt tomlplusplus::tomlplusplus xsimd)

foreach(parser formula table case)
  add_executable(${parser}_fuzz ${parser}_fuzz.cpp)
  target_link_libraries(${parser}_fuzz PRIVATE parsers)
endforeach()
