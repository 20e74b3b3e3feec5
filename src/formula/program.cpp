#include "brink/formula/program.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <memory_resource>
#include <tuple>
#include <unordered_map>

#include "brink/base/error.hpp"
#include "formula/node.hpp"
#include "formula/operations.hpp"

namespace brink {
namespace {

using formula::Bank;
using formula::Instruction;
using formula::Op;
using formula::Operand;

/// Turns a graph into instructions. Until allocate(), instruction i writes register i.
class Compiler {
 public:
  std::vector<Instruction> instructions;
  std::vector<double> constants;

  Compiler(const std::vector<Expr>& outputs, const std::vector<std::string>& inputs) {
    constant(0);
    for (const Expr* part : formula::operands_first(outputs.data(), outputs.size())) {
      places_.emplace(&part->node(), place(part->node(), inputs));
    }
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      const Operand from = places_.at(&outputs[i].node());
      const Operand to{Bank::outputs, static_cast<int>(i)};
      if (from.bank == Bank::registers && instructions[from.index].result.bank == Bank::registers) {
        instructions[from.index].result = to;
      } else {
        instructions.push_back({.op = Op::copy, .result = to, .a = from});
      }
    }
  }

  /// Reuses each register after its last reader, and returns how many are needed.
  int allocate() {
    std::vector<int> readers(instructions.size());
    for (const Instruction& in : instructions) {
      for (const Operand& operand : {in.a, in.b, in.c}) {
        if (operand.bank == Bank::registers) ++readers[operand.index];
      }
    }
    int count = 0;
    std::vector<int> unused;
    for (Instruction& in : instructions) {
      for (Operand* operand : {&in.a, &in.b, &in.c}) {
        if (operand->bank != Bank::registers) continue;
        const int writer = operand->index;
        *operand = instructions[writer].result;
        if (--readers[writer] == 0 && operand->bank == Bank::registers) {
          unused.push_back(operand->index);
        }
      }
      if (in.result.bank != Bank::registers) continue;
      if (unused.empty()) unused.push_back(count++);
      in.result.index = unused.back();
      unused.pop_back();
    }
    return count;
  }

 private:
  using Key = std::tuple<Op, long, long, long, const Table*>;

  Operand constant(double value) {
    const auto [entry, added] = constant_places_.emplace(std::bit_cast<std::uint64_t>(value),
                                                         static_cast<int>(constants.size()));
    if (added) constants.push_back(value);
    return {Bank::constants, entry->second};
  }

  Operand place(const Expr::Node& node, const std::vector<std::string>& inputs) {
    if (node.value) return constant(*node.value);
    if (node.op == Op::variable) {
      const auto found = std::ranges::find(inputs, node.name);
      if (found == inputs.end()) {
        throw InputError(fmt::format("a formula uses '{}', which has no value here", node.name));
      }
      return {Bank::inputs, static_cast<int>(found - inputs.begin())};
    }
    std::array<Operand, 3> from{};
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      from[i] = places_.at(&node.operands[i].node());
    }
    const auto id = [&](int i) { return 4L * from[i].index + static_cast<long>(from[i].bank); };
    if ((node.op == Op::add || node.op == Op::multiply) && id(1) < id(0)) {
      std::swap(from[0], from[1]);
    }
    const Operand next{Bank::registers, static_cast<int>(instructions.size())};
    const auto [entry, added] =
        computed_.emplace(Key{node.op, id(0), id(1), id(2), node.table.get()}, next);
    if (added) instructions.push_back({node.op, next, from[0], from[1], from[2], node.table.get()});
    return entry->second;
  }

  std::pmr::monotonic_buffer_resource memory_;
  std::pmr::unordered_map<const Expr::Node*, Operand> places_{&memory_};
  std::pmr::map<std::uint64_t, int> constant_places_{&memory_};
  std::pmr::map<Key, Operand> computed_{&memory_};
};

}  // namespace

Program::Program(const std::vector<Expr>& outputs, const std::vector<std::string>& inputs)
    : outputs_(outputs), inputs_(inputs) {
  Compiler compiler(outputs, inputs);
  registers_ = compiler.allocate();
  if (registers_ > formula::max_registers) {
    throw InputError(fmt::format(
        "the formulas are too large: they hold {} intermediate values at once, and the limit is {}",
        registers_, formula::max_registers));
  }
  instructions_ = std::move(compiler.instructions);
  constants_ = std::move(compiler.constants);
}

formula::MachineCode Program::machine_code(int lanes) const {
  Routine& routine = routines_[lanes / 4];
  if (const auto found = routine.code.load(std::memory_order_acquire)) return found;
  const int wait = routine.wait.load(std::memory_order_relaxed);
  if (wait > 0) routine.wait.store(wait - 1, std::memory_order_relaxed);
  return wait == 0 ? find_machine_code(lanes) : nullptr;
}

void Program::operator()(const double* inputs, double* outputs) const {
  if (const auto run = machine_code(1)) return run(code(), inputs, outputs, 1);
  std::array<double, formula::max_registers> registers;
  const std::array<const double*, 4> banks{constants_.data(), inputs, registers.data(), outputs};
  const auto read = [&](Operand from) { return banks[static_cast<int>(from.bank)][from.index]; };
  for (const Instruction& in : instructions_) {
    const double c = in.op == Op::select ? read(in.c) : 0;
    double* const bank = in.result.bank == Bank::registers ? registers.data() : outputs;
    bank[in.result.index] = formula::apply(in.op, read(in.a), read(in.b), c, in.table);
  }
}

formula::Code Program::code() const {
  return {instructions_.data(), instructions_.data() + instructions_.size(), constants_.data(),
          registers_};
}

}  // namespace brink
