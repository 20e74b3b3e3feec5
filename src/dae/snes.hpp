#pragma once

#include <petscsnes.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <string>

#include "base/text_file.hpp"
#include "brink/base/error.hpp"

/// What the solvers that are built on SNES share.
namespace brink::snes {

inline void check(PetscErrorCode code) {
  if (code == 0) return;
  throw RunError("PETSc failed with error " + std::to_string(code) + "; check PETSC_OPTIONS");
}

inline PetscErrorCode solve_without_viewers(SNES snes, Vec solution) {
#if PETSC_VERSION_GE(3, 22, 0)
  constexpr auto push = PetscOptionsPushCreateViewerOff;
  constexpr auto pop = PetscOptionsPopCreateViewerOff;
#else
  constexpr auto push = PetscOptionsPushGetViewerOff;
  constexpr auto pop = PetscOptionsPopGetViewerOff;
#endif
  check(push(PETSC_TRUE));
  const PetscErrorCode code = SNESSolve(snes, nullptr, solution);
  check(pop());
  return code;
}

/// Makes it Newton's method with whole steps, which `solve` finds as a preconditioner does. Returns
/// its line search.
inline SNESLineSearch take_steps_from(SNES snes, PetscErrorCode (*solve)(PC, Vec, Vec),
                                      void* context) {
  check(SNESSetType(snes, SNESNEWTONLS));
  KSP ksp = nullptr;
  PC pc = nullptr;
  check(SNESGetKSP(snes, &ksp));
  check(KSPSetType(ksp, KSPPREONLY));
  check(KSPGetPC(ksp, &pc));
  check(PCSetType(pc, PCSHELL));
  check(PCShellSetContext(pc, context));
  check(PCShellSetApply(pc, solve));
  SNESLineSearch search = nullptr;
  check(SNESGetLineSearch(snes, &search));
  check(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
  return search;
}

/// What the user's PETSC_OPTIONS ask of SNES. Two thirds of a small solve's time go on looking up
/// options and on work that only they need, so that is skipped when none is set. This does not
/// change the iterates.
struct Wishes {
  Wishes() {
    char* all = nullptr;
    check(PetscOptionsGetAll(nullptr, &all));
    std::istringstream words(lower_case(all));
    check(PetscFree(all));
    for (std::string word; words >> word;) {
      const auto begins = [&](const char* prefix) { return word.starts_with(prefix); };
      if (std::ranges::none_of(std::array{"-snes_", "-ksp_", "-pc_", "-mat_"}, begins)) continue;
      reports = true;
      matrix = matrix || (word != "-snes_monitor" && word != "-snes_converged_reason");
    }
  }

  bool reports = false;  ///< Viewers, and the norms that they print.
  bool matrix = false;   ///< The Jacobian as a Mat, which our own linear solve does not read.
};

template <class Handle, PetscErrorCode (*destroy)(Handle*)>
struct Owned {
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() {
    // A failure here has nobody left to report to.
    if (handle != nullptr && PetscFinalizeCalled == PETSC_FALSE) {
      static_cast<void>(destroy(&handle));
    }
  }
  Handle handle = nullptr;
};

}  // namespace brink::snes
