#pragma once

#include <type_traits>
#include <xsimd/xsimd.hpp>

#include "brink/formula/code.hpp"
#include "brink/formula/program.hpp"

// This header is compiled once for each instruction set. Everything in it is a template on V, so
// that the linker cannot hand one set's code to another.

namespace brink {
namespace formula {

/// Runs instructions on one block of cells. Only correctly rounded operations are done in vectors,
/// so each cell gets the bits that Program::operator() gives.
template <class V>
class Block {
 public:
  const double* constants;
  const double* const* inputs;
  double* const* outputs;
  double* registers;
  long stride;  ///< From one register to the next.
  long first;   ///< The block's first cell in the rows.
  int count;

  void run(const Instruction& in) const {
    switch (in.op) {
      case Op::copy:
        return unary(in, [](V a) { return a; });
      case Op::add:
        return binary(in, [](V a, V b) { return a + b; });
      case Op::subtract:
        return binary(in, [](V a, V b) { return a - b; });
      case Op::multiply:
        return binary(in, [](V a, V b) { return a * b; });
      case Op::divide:
        return binary(in, [](V a, V b) { return a / b; });
      case Op::negate:
        return unary(in, [](V a) { return a * V(-1.0); });
      case Op::abs:
        return unary(in, [](V a) { return magnitude(a); });
      case Op::sqrt:
        return unary(in, [](V a) { return root(a); });
      case Op::min:
        return binary(in, [](V a, V b) { return unless_nan(b, pick(b < a, b, a)); });
      case Op::max:
        return binary(in, [](V a, V b) { return unless_nan(b, pick(a < b, b, a)); });
      case Op::lesser:
        return binary(in, [](V a, V b) { return pick(a < b, a, b); });
      case Op::greater:
        return binary(in, [](V a, V b) { return pick(b < a, a, b); });
      case Op::scale:
        return binary(in, [](V a, V b) { return pick(is_zero(a), V(0.0), a * b); });
      case Op::sign:
        return unary(in,
                     [](V a) { return pick(a > V(0.0), V(1.0), pick(a < V(0.0), V(-1.0), a)); });
      case Op::positive:
        return unary(in, [](V a) { return pick(a > V(0.0), V(1.0), V(0.0)); });
      case Op::less:
        return binary(in, [](V a, V b) { return truth(a < b, a, b); });
      case Op::less_equal:
        return binary(in, [](V a, V b) { return truth(a <= b, a, b); });
      case Op::logical_not:
        return unary(in, [](V a) { return truth(is_zero(a), a, a); });
      case Op::logical_and:
        return binary(in, [](V a, V b) { return both(a, b); });
      case Op::logical_or:
        return binary(in, [](V a, V b) { return either(a, b); });
      case Op::select:
        return choose(in);
      default:
        return apply_by_cell(in, source(in.a), fixed(in.a) ? 0 : 1, source(in.b),
                             fixed(in.b) ? 0 : 1, target(in.result), count);
    }
  }

 private:
  static constexpr bool scalar = std::is_same_v<V, double>;
  // NOLINTNEXTLINE(bugprone-sizeof-expression): V may be double.
  static constexpr int width = sizeof(V) / sizeof(double);

  static V load(const double* from) {
    if constexpr (scalar) {
      return *from;
    } else {
      return V::load_unaligned(from);
    }
  }
  static void store(double* to, V value) {
    if constexpr (scalar) {
      *to = value;
    } else {
      value.store_unaligned(to);
    }
  }
  static V root(V a) {
    if constexpr (scalar) {
      return __builtin_sqrt(a);
    } else {
      return xsimd::sqrt(a);
    }
  }
  static V magnitude(V a) {
    if constexpr (scalar) {
      return __builtin_fabs(a);
    } else {
      return xsimd::abs(a);
    }
  }
  template <class Mask>
  static V pick(Mask mask, V yes, V no) {
    if constexpr (scalar) {
      return mask ? yes : no;
    } else {
      return xsimd::select(mask, yes, no);
    }
  }

  static auto is_zero(V a) { return a == V(0.0); }
  static V unless_nan(V tested, V value) {
    return pick(tested == tested, value, tested);  // NOLINT(misc-redundant-expression)
  }
  static V known(V value, V a, V b) { return unless_nan(a, unless_nan(b, value)); }
  template <class Mask>
  static V truth(Mask mask, V a, V b) {
    return known(pick(mask, V(1.0), V(0.0)), a, b);
  }
  static V both(V a, V b) {
    return pick(is_zero(a), V(0.0), pick(is_zero(b), V(0.0), known(V(1.0), a, b)));
  }
  static V either(V a, V b) {
    return pick(magnitude(a) > V(0.0), V(1.0),
                pick(magnitude(b) > V(0.0), V(1.0), known(V(0.0), a, b)));
  }

  static bool fixed(Operand operand) { return operand.bank == Bank::constants; }
  [[nodiscard]] double* target(Operand operand) const {
    return operand.bank == Bank::registers ? registers + operand.index * stride
                                           : outputs[operand.index] + first;
  }
  [[nodiscard]] const double* source(Operand operand) const {
    if (fixed(operand)) return constants + operand.index;
    return operand.bank == Bank::inputs ? inputs[operand.index] + first : target(operand);
  }

  template <class Value>
  void fill(Operand result, Value value) const {
    double* const to = target(result);
    const long cells = count;
#pragma GCC unroll 4
    for (long i = 0; i < cells; i += width) store(to + i, value(i));
  }

  template <class F>
  void unary(const Instruction& in, F f) const {
    const double* const a = source(in.a);
    if (fixed(in.a)) return fill(in.result, [k = f(V(*a))](long) { return k; });
    fill(in.result, [=](long i) { return f(load(a + i)); });
  }

  /// Folding leaves no operation with two constants.
  template <class F>
  void binary(const Instruction& in, F f) const {
    const double* const a = source(in.a);
    const double* const b = source(in.b);
    if (fixed(in.a)) return fill(in.result, [=, k = V(*a)](long i) { return f(k, load(b + i)); });
    if (fixed(in.b)) return fill(in.result, [=, k = V(*b)](long i) { return f(load(a + i), k); });
    fill(in.result, [=](long i) { return f(load(a + i), load(b + i)); });
  }

  void choose(const Instruction& in) const {
    const auto reader = [this](Operand operand) {
      return [from = source(operand), repeat = fixed(operand)](long i) {
        return repeat ? V(*from) : load(from + i);
      };
    };
    fill(in.result, [condition = reader(in.a), yes = reader(in.b), no = reader(in.c)](long i) {
      const V c = condition(i);
      return unless_nan(c, pick(is_zero(c), no(i), yes(i)));
    });
  }
};

}  // namespace formula

/// Evaluates `program` in `count` cells, a multiple of 8. V is double or an xsimd batch of doubles.
/// There is one row an input and one an output. Rows need no alignment, an output must overlap no
/// other row, and an input that no formula uses may be null.
template <class V>
void evaluate_rows(const Program& program, const double* const* inputs, double* const* outputs,
                   int count) {
  constexpr int granule = 8;
  constexpr int longest_block = 256;
  constexpr int cached_doubles = 2048;  // Half of a small first-level cache.
  const formula::Code code = program.code();
  if constexpr (sizeof(V) >= 4 * sizeof(double)) {
    const auto run = program.machine_code(V::size);
    if (run != nullptr && count > 0) return run(code, inputs, outputs, count);
  }
  int block = longest_block;
  while (block > granule && block * code.registers > cached_doubles) block /= 2;

  alignas(64) double registers[formula::max_registers * granule];
  for (int first = 0; first < count; first += block) {
    const int cells = count - first < block ? count - first : block;
    const formula::Block<V> part{code.constants, inputs, outputs, registers, block, first, cells};
    for (const formula::Instruction* in = code.begin; in != code.end; ++in) part.run(*in);
  }
}

}  // namespace brink
