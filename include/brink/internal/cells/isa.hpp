#pragma once

#include <string>
#include <vector>

namespace brink {

/// The instruction sets that the kernels are compiled for. `scalar` uses no SIMD at all.
enum class Isa { scalar, baseline, avx2, avx512 };

const std::string& isa_name(Isa isa);

/// Those that this processor has, the widest last.
std::vector<Isa> available_isas();

/// The widest available, unless the environment variable BRINK_ISA names another.
Isa chosen_isa();

}  // namespace brink
