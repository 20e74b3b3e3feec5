#include "brink/internal/cells/isa.hpp"

#include <array>
#include <cstdlib>

#include "brink/base/error.hpp"

#ifdef BRINK_X86
#include <cpuid.h>
#endif

namespace brink {

#ifdef BRINK_X86
namespace {

// Each test names what the kernel's options in CMakeLists.txt turn on, and what they imply: a
// virtual machine can hide any one feature. The tests include the system's support for the wider
// registers.

bool runs_avx2_kernels() {
  return __builtin_cpu_supports("sse3") && __builtin_cpu_supports("ssse3") &&
         __builtin_cpu_supports("sse4.1") && __builtin_cpu_supports("sse4.2") &&
         __builtin_cpu_supports("popcnt") && __builtin_cpu_supports("avx") &&
         __builtin_cpu_supports("avx2");
}

/// Clang 14's __builtin_cpu_supports has no name for this feature.
bool has_f16c() {
  unsigned eax = 0;
  unsigned ebx = 0;
  unsigned ecx = 0;
  unsigned edx = 0;
  return __get_cpuid(1, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bit_F16C) != 0;
}

/// With Clang, -mavx512f implies FMA and F16C.
bool runs_avx512_kernels() {
  return runs_avx2_kernels() && __builtin_cpu_supports("avx512f") &&
         __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
         __builtin_cpu_supports("fma") && has_f16c();
}

}  // namespace
#endif

const std::string& isa_name(Isa isa) {
  static const std::array<std::string, 4> names{"scalar", "baseline", "avx2", "avx512"};
  return names.at(static_cast<std::size_t>(isa));
}

std::vector<Isa> available_isas() {
  std::vector<Isa> isas{Isa::scalar, Isa::baseline};
#ifdef BRINK_X86
  if (runs_avx2_kernels()) isas.push_back(Isa::avx2);
  if (runs_avx512_kernels()) isas.push_back(Isa::avx512);
#endif
  return isas;
}

Isa chosen_isa() {
  const auto isas = available_isas();
  const char* wanted = std::getenv("BRINK_ISA");
  if (wanted == nullptr || *wanted == '\0') return isas.back();
  std::vector<std::string> names;
  for (const Isa isa : isas) {
    if (isa_name(isa) == wanted) return isa;
    names.push_back(isa_name(isa));
  }
  throw InputError(std::string("BRINK_ISA: this processor has no instruction set '") + wanted +
                   "'" + suggestion(wanted, names));
}

}  // namespace brink
