#pragma once

#include "brink/formula/code.hpp"

namespace brink::formula {

/// Writes a program as x86-64 instructions, in vectors of 4 (AVX) or 8 (AVX-512) cells, or with
/// `lanes` = 1 for a single point. They give the bits that the interpreter does, whatever numbers
/// its constants are changed to. The code is never freed. Null if this build, this processor or the
/// system does not allow it.
MachineCode assemble(const Code& code, int lanes);

}  // namespace brink::formula
