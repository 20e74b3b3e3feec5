#pragma once

#include <cstdint>
#include <functional>

#include "brink/formula/program.hpp"
#include "formula/algebra.hpp"

namespace brink {

/// What is left of a program once all that cannot change has been worked out: its constants, and
/// whatever follows from them and its fixed inputs, such as x. The results are its coefficients.
/// Programs of one shape differ in nothing else, so they can run side by side in a vector, and each
/// keeps its own bits.
class Shape {
 public:
  using Key = std::vector<std::intptr_t>;

  /// `fixed` has an entry for each input. The program's tables must outlive any formulas().
  Shape(const Program& program, const std::vector<bool>& fixed);

  /// Equal for programs of one shape.
  [[nodiscard]] const Key& key() const { return key_; }
  [[nodiscard]] std::size_t coefficient_count() const { return coefficients_.size(); }
  /// Appends the coefficients at these inputs, of which only the fixed ones are read.
  void add_coefficients(const double* inputs, std::vector<double>& values) const;
  /// Whether a coefficient is an output by itself.
  [[nodiscard]] bool is_output(std::size_t coefficient) const { return coefficient >= inner_; }
  /// The outputs. The fixed `inputs` are not read.
  [[nodiscard]] Exprs formulas(const Exprs& inputs, const Exprs& coefficients) const;

 private:
  /// Where an operand of a step that varies comes from.
  struct Source {
    enum Kind : std::uint8_t { coefficient, input, step, literal } kind = literal;
    int index = 0;  ///< A literal's is its value.
    // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 of the comparison for a pointer.
    auto operator<=>(const Source&) const = default;
  };
  template <class Operand>
  struct Step {
    formula::Op op;
    int count;
    std::array<Operand, 3> operands;
    const Table* table;
  };

  Source coefficient(int value);
  void write_key();

  // What is fixed is worked out in an array of values, from the constants in it and the inputs.
  std::vector<double> values_;
  std::vector<std::pair<int, int>> loads_;  ///< A value, and the input that it is.
  std::vector<std::pair<int, Step<int>>> fixed_steps_;
  std::vector<int> coefficients_;  ///< The value that each is.
  std::size_t inner_ = 0;

  std::vector<Step<Source>> steps_;
  std::vector<Source> outputs_;
  Key key_;
};

}  // namespace brink
