# brink finds faults by NaN and promises the same bits everywhere, so every operation must round as
# it is written: no fast maths, and no fused multiply-adds.
#
# `exact_arithmetic` holds the options for that. They follow CXXFLAGS on the command line, and so
# win. They are chosen by generator expressions, because a program that links brink compiles
# kernels too, and may do so with another compiler. The order matters: -fp-model allows contraction
# again, and Clang's -fno-fast-math asks for errno again.
set(nvidia $<CXX_COMPILER_ID:NVHPC>)
set(exact_arithmetic
    $<$<COMPILE_LANG_AND_ID:CXX,IntelLLVM>:-fp-model=precise>
    $<$<COMPILE_LANG_AND_ID:CXX,NVHPC>:-Kieee>
    $<$<COMPILE_LANG_AND_ID:CXX,NVHPC>:-Mnofma>
    $<$<NOT:${nvidia}>:-ffp-contract=off>
    $<$<AND:$<COMPILE_LANGUAGE:CXX>,$<NOT:${nvidia}>>:-fno-fast-math>
    $<$<NOT:${nvidia}>:-fno-math-errno>)

# Clang warns that these override a request for fast maths, which is their purpose.
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang|IntelLLVM")
  add_compile_options(-Wno-unknown-warning-option -Wno-overriding-option -Wno-overriding-t-option)
endif()

# -fno-fast-math leaves parts of -Ofast on, such as GCC's careless complex division.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
foreach(flags CMAKE_CXX_FLAGS CMAKE_CXX_FLAGS_${build_type})
  string(REPLACE -Ofast -O3 ${flags} "${${flags}}")
endforeach()

# A compiler may ignore the options, or its wrapper may add others after them, so try it.
if(NOT CMAKE_CROSSCOMPILING)
  add_library(arithmetic_options INTERFACE IMPORTED)
  set_target_properties(arithmetic_options PROPERTIES
                        INTERFACE_COMPILE_OPTIONS "-O2;${exact_arithmetic}")
  try_run(arithmetic_status arithmetic_compiled
          ${PROJECT_BINARY_DIR}/arithmetic ${CMAKE_CURRENT_LIST_DIR}/arithmetic_check.cpp
          LINK_LIBRARIES arithmetic_options
          COMPILE_OUTPUT_VARIABLE compiler_report RUN_OUTPUT_VARIABLE faults)
  if(NOT arithmetic_compiled)
    message(FATAL_ERROR "The compiler refuses the options that turn fast maths off:\n"
                        "${compiler_report}")
  elseif(faults MATCHES "  it ")
    message(FATAL_ERROR "${CMAKE_CXX_COMPILER} does not compute what is written:\n${faults}"
                        "brink's checks for NaN and its reproducible results need that. Turn fast "
                        "maths off in the compiler's wrapper or in CXXFLAGS, or use GCC or Clang.")
  elseif(NOT arithmetic_status EQUAL 0)
    # CXXFLAGS may name the compute nodes' processor, and this may be a login node.
    message(WARNING "The check of the compiler's arithmetic could not run here.")
  endif()
endif()
