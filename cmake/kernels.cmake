# Writes all_kernels.hpp, which includes each system's kernel.hpp, for src/systems/isa_*.cpp.
function(brink_list_kernels target root)
  file(GLOB kernels CONFIGURE_DEPENDS RELATIVE ${root}/src ${root}/src/systems/*/kernel.hpp)
  list(TRANSFORM kernels REPLACE ".+" "#include \"\\0\"\n")
  string(JOIN "" lines ${kernels})
  file(CONFIGURE OUTPUT generated/all_kernels.hpp CONTENT "${lines}")
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
endfunction()
