#include "dae/newton.hpp"

#include <algorithm>
#include <cmath>
#include <exception>
#include <optional>
#include <utility>

#include "dae/snes.hpp"

namespace brink {
namespace {

using snes::check;
using snes::Owned;

/// At a double root an iteration gains only one bit, and at a triple root 0.6.
constexpr int max_iterations = 100;
/// A step cut to 1e-9 of Newton's that still does not help means that there is no root nearby.
constexpr int max_halvings = 30;
/// At the edge of a law's domain G may grow without bound, as that of sqrt(h) + 1 does, and make
/// any residual look like round-off. So a point counts only if reached by this much of a Newton
/// step.
constexpr double trusted_fraction = 1.0 / 8;
/// Armijo's rule: the share of the predicted fall in the merit that a step must deliver.
constexpr double sufficient_fall = 1e-4;

}  // namespace

/// SNES's Newton iteration, with a linear solve, a damping and a test that do not depend on units.
class Newton::Snes {
 public:
  explicit Snes(int n) : n_(n) {
    check(VecCreateSeq(PETSC_COMM_SELF, n, &solution_.handle));
    check(VecDuplicate(solution_.handle, &residual_.handle));
    check(MatCreateSeqDense(PETSC_COMM_SELF, n, n, nullptr, &jacobian_.handle));
    check(MatAssemblyBegin(jacobian_.handle, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(jacobian_.handle, MAT_FINAL_ASSEMBLY));
    check(SNESCreate(PETSC_COMM_SELF, &snes_.handle));
    SNES snes = snes_.handle;
    SNESLineSearch search = snes::take_steps_from(snes, on_solve, this);
    check(SNESSetFunction(snes, residual_.handle, on_function, this));
    check(SNESSetJacobian(snes, jacobian_.handle, jacobian_.handle, on_jacobian, this));
    check(SNESSetConvergenceTest(snes, on_test, this, nullptr));
    check(SNESSetTolerances(snes, 0, 0, 0, max_iterations, PETSC_DEFAULT));
    check(SNESLineSearchSetPreCheck(search, on_step, this));
    if (!wishes_.reports) check(SNESLineSearchSetComputeNorms(search, PETSC_FALSE));
    if (!wishes_.matrix) check(SNESSetLagJacobian(snes, -1));
    check(SNESSetFromOptions(snes));
  }

  /// `equations` has been evaluated at v, and is finite there.
  Outcome solve(Equations& equations, Vector& v) {
    equations_ = &equations;
    finite_ = true;
    trusted_ = false;
    verdict_.reset();
    for (int i = 0; i < n_; ++i) weight_[i] = 1 / equations.size[i];
    write(v, solution_.handle);
    const PetscErrorCode code = wishes_.reports
                                    ? SNESSolve(snes_.handle, nullptr, solution_.handle)
                                    : snes::solve_without_viewers(snes_.handle, solution_.handle);
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
    check(code);
    read(solution_.handle, v);
    if (!move_to(v)) return Outcome::not_finite;
    return converged() ? Outcome::solved : verdict_.value_or(Outcome::not_converged);
  }

 private:
  [[nodiscard]] bool converged() const { return trusted_ && equations_->met(solve_round_off); }

  void read(Vec from, Vector& to) const {
    const PetscScalar* values = nullptr;
    check(VecGetArrayRead(from, &values));
    std::copy_n(values, n_, to.begin());
    check(VecRestoreArrayRead(from, &values));
  }

  void write(const Vector& from, Vec to) const {
    PetscScalar* values = nullptr;
    check(VecGetArrayWrite(to, &values));
    std::copy_n(from.begin(), n_, values);
    check(VecRestoreArrayWrite(to, &values));
  }

  /// The damping has usually evaluated the point that SNES asks for next.
  bool move_to(const Vector& v) {
    if (!std::equal(v.begin(), v.begin() + n_, equations_->point.begin())) {
      finite_ = equations_->evaluate(v);
    }
    return finite_;
  }

  bool move_to(Vec x) {
    Vector v = equations_->point;
    read(x, v);
    return move_to(v);
  }

  void function(Vec x, Vec f) {
    Vector weighted{};
    if (move_to(x)) {
      for (int i = 0; i < n_; ++i) {
        const double residual = equations_->residual[i];
        // A row that started with terms near 0 would overflow SNES's norm.
        if (weight_[i] * std::abs(residual) > 1) weight_[i] = 1 / std::abs(residual);
        weighted[i] = weight_[i] * residual;
      }
    } else {
      verdict_ = Outcome::not_finite;
    }
    write(weighted, f);
  }

  void jacobian(Vec x, Mat matrix) {
    if (!fine(move_to(x) ? equations_->linearise() : Outcome::not_finite)) return;
    const int m = equations_->m;
    PetscScalar* entries = nullptr;
    check(MatDenseGetArrayWrite(matrix, &entries));
    for (int i = 0; i < n_; ++i) {
      const Vector& row = i < m ? equations_->jacobian[i] : equations_->mass[i - m];
      for (int j = 0; j < n_; ++j) entries[j * n_ + i] = weight_[i] * row[j];
    }
    check(MatDenseRestoreArrayWrite(matrix, &entries));
  }

  void linear_solve(Vec rhs, Vec solution) {
    Vector step{};
    read(rhs, step);
    for (int i = 0; i < n_; ++i) step[i] /= weight_[i];
    if (!verdict_ && !wishes_.matrix) fine(equations_->linearise());
    if (verdict_ || !fine(equations_->solve(step))) step.fill(0);
    write(step, solution);
  }

  /// Shortens the step from x to x - step until it lands where the residual is finite and smaller.
  void damp(Vec x, Vector& step) {
    if (!verdict_ && move_to(x)) {
      const Vector start = equations_->point;
      const Vector sizes = equations_->size;
      const Vector residual = equations_->residual;
      const double length = equations_->length(step);
      const bool close = length <= solve_stagnation || equations_->met(solve_stagnation);
      double fraction = 1;
      for (int halving = 0; halving <= max_halvings && !verdict_; ++halving) {
        Vector trial = start;
        for (int j = 0; j < n_; ++j) trial[j] -= step[j];
        trusted_ = fraction >= trusted_fraction;
        if (move_to(trial)) {
          // At round-off the merit is noise, and a stage's change must be kept however small.
          if (halving == 0 && converged()) return;
          if (equations_->below(1 - sufficient_fall * fraction, residual, sizes)) {
            if (trusted_ && length <= solve_round_off) verdict_ = Outcome::solved;
            return;
          }
          if (trusted_ && close) verdict_ = Outcome::solved;
        }
        fraction /= 2;
        for (int j = 0; j < n_; ++j) step[j] /= 2;
      }
      if (!verdict_) verdict_ = Outcome::not_converged;
    }
    step.fill(0);
  }

  bool fine(Outcome outcome) {
    if (outcome != Outcome::solved) verdict_ = outcome;
    return outcome == Outcome::solved;
  }

  /// An exception must not pass through PETSc's C frames: it ends the iteration and waits.
  template <class Work>
  static PetscErrorCode guarded(void* context, const Work& work) {
    Snes& self = *static_cast<Snes*>(context);
    try {
      work(self);
    } catch (...) {
      self.thrown_ = std::current_exception();
      self.verdict_ = Outcome::not_finite;
    }
    return 0;
  }

  static PetscErrorCode on_function(SNES, Vec x, Vec f, void* context) {
    return guarded(context, [&](Snes& self) { self.function(x, f); });
  }

  static PetscErrorCode on_jacobian(SNES, Vec x, Mat, Mat matrix, void* context) {
    return guarded(context, [&](Snes& self) { self.jacobian(x, matrix); });
  }

  static PetscErrorCode on_solve(PC pc, Vec rhs, Vec solution) {
    void* context = nullptr;
    const PetscErrorCode code = PCShellGetContext(pc, &context);
    if (code != 0) return code;
    return guarded(context, [&](Snes& self) { self.linear_solve(rhs, solution); });
  }

  static PetscErrorCode on_step(SNESLineSearch, Vec x, Vec y, PetscBool* changed, void* context) {
    *changed = PETSC_TRUE;
    return guarded(context, [&](Snes& self) {
      Vector step{};
      self.read(y, step);
      self.damp(x, step);
      self.write(step, y);
    });
  }

  static PetscErrorCode on_test(SNES, PetscInt, PetscReal, PetscReal, PetscReal,
                                SNESConvergedReason* reason, void* context) {
    const Snes& self = *static_cast<Snes*>(context);
    if (!self.verdict_) {
      *reason = self.converged() ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
    } else if (self.verdict_ == Outcome::solved) {
      *reason = SNES_CONVERGED_SNORM_RELATIVE;
    } else if (self.verdict_ == Outcome::singular) {
      *reason = SNES_DIVERGED_LINEAR_SOLVE;
    } else {
      *reason = SNES_DIVERGED_LINE_SEARCH;
    }
    return 0;
  }

  int n_;
  snes::Wishes wishes_;
  Owned<Vec, VecDestroy> solution_;
  Owned<Vec, VecDestroy> residual_;
  Owned<Mat, MatDestroy> jacobian_;
  Owned<SNES, SNESDestroy> snes_;

  Equations* equations_ = nullptr;
  Vector weight_{};  ///< Makes the residual that SNES monitors a relative one.
  bool finite_ = true;
  bool trusted_ = false;
  std::optional<Outcome> verdict_;
  std::exception_ptr thrown_;
};

Newton::Newton(bool shortcut) : shortcut_(shortcut) {}
Newton::~Newton() = default;

Outcome Newton::solve(Equations& equations, Vector& v) {
  if (!equations.evaluate(v)) return Outcome::not_finite;
  // A stage's change may be below round-off and still add up, so only a projection may be skipped.
  if (equations.closure != Closure::frozen && equations.met(solve_round_off))
    return Outcome::solved;

  if (equations.m == 0 || equations.dae.affine()) return equations.newton_step(v);
  if (shortcut_) {
    // From a good guess one step is enough, and costs a small part of what entering SNES does.
    const Vector guess = v;
    if (const Outcome outcome = equations.newton_step(v); outcome != Outcome::solved)
      return outcome;
    const Vector sizes = equations.size;
    const Vector residual = equations.residual;
    const bool finite = equations.evaluate(v);
    if (finite && equations.met(solve_round_off)) return Outcome::solved;
    if (!finite || !equations.below(1, residual, sizes)) {
      v = guess;
      if (!equations.evaluate(v)) return Outcome::not_finite;
    }
  }
  std::unique_ptr<Snes>& snes = snes_[equations.n];
  if (!snes) snes = std::make_unique<Snes>(equations.n);
  return snes->solve(equations, v);
}

}  // namespace brink
