// Finds a program's machine code. Programs that differ only in their constants and tables share it.

#include <cmath>
#include <cstdlib>
#include <map>
#include <mutex>
#include <string_view>

#include "brink/formula/program.hpp"
#include "formula/assembler.hpp"

namespace brink {
namespace {

/// Code is never freed, so a process that keeps meeting new programs interprets those beyond these.
constexpr std::size_t most_routines = 8192;

formula::MachineCode shared_code(const formula::Code& code, int lanes) {
  static std::mutex turn;
  static auto& known = *new std::map<std::vector<int>, formula::MachineCode>;
  static const char* const setting = std::getenv("BRINK_MACHINE_CODE");
  if (setting != nullptr && std::string_view(setting) == "0") return {};
  std::vector<int> key{lanes};
  for (const formula::Instruction* in = code.begin; in != code.end; ++in) {
    key.push_back(static_cast<int>(in->op));
    for (const formula::Operand one : {in->result, in->a, in->b, in->c}) {
      const bool lacks =
          one.bank == formula::Bank::constants && std::isnan(code.constants[one.index]);
      key.push_back((lacks ? -4 : 4) * one.index + static_cast<int>(one.bank));
    }
  }
  const std::lock_guard lock(turn);
  if (const auto found = known.find(key); found != known.end()) return found->second;
  if (known.size() == most_routines) return {};
  return known[key] = formula::assemble(code, lanes);
}

}  // namespace

formula::MachineCode Program::find_machine_code(int lanes) const {
  const formula::MachineCode found = shared_code(code(), lanes);
  Routine& routine = routines_[lanes / 4];
  routine.code.store(found, std::memory_order_release);
  routine.wait.store(-1, std::memory_order_relaxed);
  return found;
}

}  // namespace brink
