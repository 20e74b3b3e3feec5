find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(test_support PUBLIC BRINK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC brink GTest::gtest GTest::gmock rapidcheck)

# One program a folder, from its tests and their helpers.
foreach(folder base formula tables dae io solver ends study terms network adapt)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(${folder}_tests ${sources})
    target_link_libraries(${folder}_tests PRIVATE test_support)
    add_test(NAME ${folder} COMMAND ${folder}_tests)
    set_tests_properties(${folder} PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)
  endif()
endforeach()
target_link_libraries(io_tests PRIVATE HDF5::HDF5 MPI::MPI_CXX)
target_link_libraries(network_tests PRIVATE MPI::MPI_CXX)

# Two problems at once, on halves of 2 + 1 and of 2 + 2 ranks, which may outnumber the cores.
add_executable(halves_tests halves/halves_test.cpp)
target_link_libraries(halves_tests PRIVATE test_support HDF5::HDF5 MPI::MPI_CXX)
set(halves_environment OMP_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
                       OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader)
foreach(ranks 3 4)
  add_test(NAME halves_${ranks}
           COMMAND mpirun --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 -n ${ranks}
                   $<TARGET_FILE:halves_tests>)
  set_tests_properties(halves_${ranks} PROPERTIES ENVIRONMENT "${halves_environment}"
                                                  PROCESSORS ${ranks} TIMEOUT 120)
endforeach()

# Preloaded by the command's tests.
add_library(mock_cluster MODULE mock/cluster.cpp)
target_compile_features(mock_cluster PRIVATE cxx_std_20)
target_link_libraries(mock_cluster PRIVATE MPI::MPI_CXX)
