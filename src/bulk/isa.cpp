#include "brink/bulk/isa.hpp"

#include <array>
#include <cstdlib>

#include "brink/base/error.hpp"

namespace brink {

const std::string& isa_name(Isa isa) {
  static const std::array<std::string, 4> names{"scalar", "baseline", "avx2", "avx512"};
  return names.at(static_cast<std::size_t>(isa));
}

std::vector<Isa> available_isas() {
  std::vector<Isa> isas{Isa::scalar, Isa::baseline};
#ifdef BRINK_X86
  // These tests include the operating system's support for the wider registers.
  if (__builtin_cpu_supports("avx2")) isas.push_back(Isa::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    isas.push_back(Isa::avx512);
  }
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
