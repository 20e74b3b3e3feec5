# An outside project. Configure it with -DCMAKE_PREFIX_PATH set to where brink is installed.
cmake_minimum_required(VERSION 3.20)
project(piston LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(brink REQUIRED)
add_executable(piston piston.cpp)
target_link_libraries(piston PRIVATE brink::brink)

# The system's kernel is compiled here, with the widest vectors that these flags allow.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native has_native)
if(has_native)
  target_compile_options(piston PRIVATE -march=native)
endif()
