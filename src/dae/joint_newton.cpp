#include "dae/joint_newton.hpp"

#include <limits>
#include <utility>

#include "dae/snes.hpp"

namespace brink {

class JointNewton::Snes {
 public:
  explicit Snes(std::size_t size) : size_(size) {
    using snes::check;
    const auto n = static_cast<PetscInt>(size);
    check(VecCreateSeq(PETSC_COMM_SELF, n, &solution_.handle));
    check(VecDuplicate(solution_.handle, &residual_.handle));
    check(MatCreateShell(PETSC_COMM_SELF, n, n, n, n, nullptr, &jacobian_.handle));
    check(SNESCreate(PETSC_COMM_SELF, &snes_.handle));
    SNES own = snes_.handle;
    SNESLineSearch search = snes::take_steps_from(own, on_solve, this);
    check(SNESSetFunction(own, residual_.handle, on_function, this));
    check(SNESSetJacobian(own, jacobian_.handle, jacobian_.handle, on_jacobian, this));
    check(SNESSetLagJacobian(own, -1));
    check(SNESSetConvergenceTest(own, on_test, this, nullptr));
    check(SNESSetTolerances(own, 0, 0, 0, std::numeric_limits<int>::max(), PETSC_DEFAULT));
    // Any option but a monitor could tie one block's iterates to another's.
    const snes::Wishes wishes;
    reports_ = wishes.reports && !wishes.matrix;
    if (reports_) check(SNESSetFromOptions(own));
    if (!reports_) check(SNESLineSearchSetComputeNorms(search, PETSC_FALSE));
  }

  void solve(Blocks& blocks) {
    blocks_ = &blocks;
    stepped_ = false;
    snes::check(fill(solution_.handle, &Blocks::read_unknowns));
    snes::check(reports_ ? SNESSolve(snes_.handle, nullptr, solution_.handle)
                         : snes::solve_without_viewers(snes_.handle, solution_.handle));
  }

 private:
  PetscErrorCode fill(Vec to, void (Blocks::*read)(std::span<double>) const) const {
    PetscScalar* values = nullptr;
    if (const PetscErrorCode code = VecGetArrayWrite(to, &values); code != 0) return code;
    (blocks_->*read)({values, size_});
    return VecRestoreArrayWrite(to, &values);
  }

  static PetscErrorCode on_function(SNES, Vec x, Vec f, void* context) {
    Snes& self = *static_cast<Snes*>(context);
    if (std::exchange(self.stepped_, false)) {
      const PetscScalar* values = nullptr;
      if (const PetscErrorCode code = VecGetArrayRead(x, &values); code != 0) return code;
      self.blocks_->move_to({values, self.size_});
      if (const PetscErrorCode code = VecRestoreArrayRead(x, &values); code != 0) return code;
    }
    return self.fill(f, &Blocks::read_residuals);
  }

  static PetscErrorCode on_jacobian(SNES, Vec, Mat, Mat, void*) { return 0; }

  static PetscErrorCode on_solve(PC pc, Vec /*residual*/, Vec step) {
    void* context = nullptr;
    if (const PetscErrorCode code = PCShellGetContext(pc, &context); code != 0) return code;
    Snes& self = *static_cast<Snes*>(context);
    self.stepped_ = true;
    return self.fill(step, &Blocks::read_steps);
  }

  static PetscErrorCode on_test(SNES, PetscInt, PetscReal, PetscReal, PetscReal,
                                SNESConvergedReason* reason, void* context) {
    const bool decided = static_cast<Snes*>(context)->blocks_->decided();
    *reason = decided ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
    return 0;
  }

  std::size_t size_;
  snes::Owned<Vec, VecDestroy> solution_;
  snes::Owned<Vec, VecDestroy> residual_;
  snes::Owned<Mat, MatDestroy> jacobian_;
  snes::Owned<SNES, SNESDestroy> snes_;
  bool reports_ = false;

  Blocks* blocks_ = nullptr;
  bool stepped_ = false;  ///< Whether SNES has had a step since the blocks last moved.
};

JointNewton::JointNewton() = default;
JointNewton::~JointNewton() = default;

void JointNewton::solve(Blocks& blocks) {
  if (blocks.decided()) return;
  if (!snes_) snes_ = std::make_unique<Snes>(blocks.size());
  snes_->solve(blocks);
}

}  // namespace brink
