#pragma once

#include <compare>

#include "network/port.hpp"

/// Like nodes, solved together in vectors while their flow is calm: smooth and wet, with one wave
/// entering each reach and one leaving it. The equations are those of a node by itself, so the
/// results are too, but for round-off. A node whose flow is not calm takes the step over.
namespace brink::calm {

/// The variables of a port.
inline constexpr int pair = 2;

/// One formula of a law, by its places among the outputs of the law's programs. A slope that is 0
/// has the place -1.
struct Term {
  int sign = 1;
  int program = 0;
  int value = 0;              ///< A residual, or b of  B z' = b.
  std::vector<int> slopes{};  ///< Its gradient, or B.
  int rate_program = 0;
  std::vector<int> rate_slopes{};  ///< The gradient of b.

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 of the comparison for a pointer.
  auto operator<=>(const Term&) const = default;
};

struct Equation {
  bool differential = false;
  std::vector<Term> terms{};

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 of the comparison for a pointer.
  auto operator<=>(const Equation&) const = default;
};

/// A node's law in calm flow. Its unknowns are each port's variables, and then its states.
struct Outline {
  std::vector<const Port*> ports{};
  int unknowns = 0;
  std::vector<Equation> equations{};  ///< One for each port and each state.
  bool affine = true;                 ///< Whether it takes one linear solve, outside SNES.
  std::vector<const Program*> programs{};
  std::vector<double> inputs{};  ///< Theirs. They are fixed, but for the unknowns and the time.
  int time = 0;                  ///< Its place among those. The unknowns come first.
};

/// A step that has been accepted.
struct Taken {
  double dt;
  double until;
};

/// What a node must do to be solved among its like.
class Member {
 public:
  virtual ~Member() = default;
  /// Empty if its law is never calm. `places` has the x of each port.
  [[nodiscard]] virtual std::optional<Outline> outline(std::span<const double> places) const = 0;
  /// In place of Node::begin(): its unknowns, or null if it must take this step itself.
  [[nodiscard]] virtual const double* yield(bool again) = 0;
  /// After Node::begin(), in a step that it had yielded: the values that its stages have reached.
  virtual void take_over(std::span<const Vector> values) = 0;
  /// In place of Node::accept().
  virtual void accept_calm(const Vector& z, const Taken& step) = 0;
};

}  // namespace brink::calm
