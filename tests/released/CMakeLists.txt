# An outside project written against release 0.1.0, which tests/command/test_released.py builds on
# the installed tree. It stands for users' programs: if a change breaks it, mend the library.
cmake_minimum_required(VERSION 3.20)
project(released LANGUAGES C CXX)

find_package(brink 0.1 REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

# A file includes no more than a user would, so a header must still bring what it brought.
set(sources main.cpp case_file.cpp simulation.cpp run.cpp convergence.cpp own_system.cpp stepper.cpp)
# A file's own options come after brink's. Optimising the kernels would take most of the time.
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -O0)
add_executable(released ${sources} headers.cpp)
target_link_libraries(released PRIVATE brink::brink world)
add_library(world STATIC world.c)
target_link_libraries(world PRIVATE MPI::MPI_C)

# Slower, so only on request: each header of headers.cpp as the only one in its file.
add_library(each_header OBJECT EXCLUDE_FROM_ALL)
target_link_libraries(each_header PRIVATE brink::brink)
file(STRINGS headers.cpp includes REGEX "^#include")
foreach(include IN LISTS includes)
  string(MAKE_C_IDENTIFIER "${include}" name)
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "${include}\n")
  target_sources(each_header PRIVATE ${PROJECT_BINARY_DIR}/${name}.cpp)
endforeach()
