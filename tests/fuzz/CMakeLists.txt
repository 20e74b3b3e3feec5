# A project of its own, built by tools/fuzz: libFuzzer needs Clang, and the parsers need no MPI.
cmake_minimum_required(VERSION 3.20)
project(brink_fuzz LANGUAGES CXX)

find_package(date REQUIRED)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)

set(root ${PROJECT_SOURCE_DIR}/../..)
set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -ffp-contract=off -fno-sanitize-recover=all
                    -fsanitize=fuzzer-no-link,address,undefined)
add_link_options(-fsanitize=fuzzer,address,undefined)

file(GLOB sources CONFIGURE_DEPENDS ${root}/src/formula/*.cpp ${root}/src/io/case_*.cpp
     ${root}/src/io/table_*.cpp ${root}/src/tables/*.cpp ${root}/src/base/text_file.cpp)
add_library(parsers STATIC ${sources} ${root}/src/base/error.cpp ${root}/src/solver/scheme.cpp)
target_include_directories(parsers PUBLIC ${root}/include ${root}/src)
target_link_libraries(parsers PUBLIC date::date fmt::fmt tomlplusplus::tomlplusplus)

foreach(parser formula table case)
  add_executable(${parser}_fuzz ${parser}_fuzz.cpp)
  target_link_libraries(${parser}_fuzz PRIVATE parsers)
endforeach()
