# An outside project, which tests/command/test_install.py configures with fast maths in its flags.
cmake_minimum_required(VERSION 3.20)
project(fast_maths LANGUAGES CXX)

find_package(brink REQUIRED)
link_libraries(brink::brink)

add_executable(arithmetic ../../cmake/arithmetic_check.cpp)
add_executable(subnormals subnormals.cpp)

# A file's own options come after brink's.
file(CONFIGURE OUTPUT kernel.cpp CONTENT "#include <brink/systems/own_system.hpp>\n")
add_library(bypass OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/kernel.cpp)
set_source_files_properties(${PROJECT_BINARY_DIR}/kernel.cpp
                            PROPERTIES COMPILE_OPTIONS "-ffinite-math-only;-Wfatal-errors")
