#pragma once

#include <memory>
#include <span>

namespace brink {

/// Many small systems that share no unknown. Each finds its own steps and its own verdict, and
/// takes steps of 0 once it has one, so its iterates do not depend on the others.
class Blocks {
 public:
  virtual ~Blocks() = default;
  /// Of all the unknowns, which never changes.
  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual bool decided() const = 0;
  virtual void read_unknowns(std::span<double> x) const = 0;
  /// In any order, and relative to the sizes of their terms. All are finite.
  virtual void read_residuals(std::span<double> f) const = 0;
  /// Newton's, which are to be taken off the unknowns. All are finite.
  virtual void read_steps(std::span<double> y) const = 0;
  /// Evaluates the systems after a step.
  virtual void move_to(std::span<const double> x) = 0;
};

/// Iterates Blocks in one SNES, so that they share the cost of entering it.
class JointNewton {
 public:
  JointNewton();
  ~JointNewton();

  /// They have been evaluated at their first guesses. Throws RunError if PETSc fails.
  void solve(Blocks& blocks);

 private:
  class Snes;
  std::unique_ptr<Snes> snes_;  ///< Made when it is first needed.
};

}  // namespace brink
