#include "parallel/launcher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "brink/base/error.hpp"

namespace brink::launcher {
namespace {

struct Kind {
  const char* name;
  const char* tasks;  ///< The variable that holds their number.
  const char* cure;
};

constexpr const char* own_mpirun = "use the mpirun of the MPI that brink was built with";

/// The innermost first: mpirun may start its helpers with srun, and its ranks inherit their
/// variables.
constexpr std::array<Kind, 3> kinds{{
    {"mpirun", "OMPI_COMM_WORLD_SIZE", own_mpirun},
    {"a launcher with PMI", "PMI_SIZE",
     "use srun --mpi=pmix, or the mpirun of the MPI that brink was built with"},
    {"srun", "SLURM_STEP_NUM_TASKS",
     "use srun --mpi=pmix, or set SLURM_MPI_TYPE=pmix (srun --mpi=list shows the choices), or use "
     "mpirun"},
}};

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

long number_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text == nullptr ? 0 : std::strtol(text, nullptr, 10);
}

/// The launcher whose tasks all run this command, if there is one.
const Kind* find() {
  if (number_in("BRINK_ALONE") != 0) return nullptr;
  const auto* kind =
      std::ranges::find_if(kinds, [](const Kind& each) { return is_set(each.tasks); });
  // With srun --pty, one task has the terminal, and the user's commands run on it alone.
  if (kind == kinds.end() || (kind == &kinds.back() && is_set("SLURM_PTY_PORT"))) return nullptr;
  return kind;
}

}  // namespace

bool is_present() {
  return number_in("BRINK_ALONE") == 0 &&
         std::ranges::any_of(
             std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}, is_set);
}

bool started_later() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (is_set(name)) return number_in(name) != 0 && number_in("BRINK_ALONE") == 0;
  }
  return false;
}

void require_single_task() {
  const Kind* kind = find();
  if (kind == nullptr || number_in(kind->tasks) <= 1) return;
  throw InputError(
      fmt::format("{} started {} copies of this program, but MPI has not joined them into one run\n"
                  "  hint: {}\n"
                  "  hint: if each copy is meant to solve a case of its own, set BRINK_ALONE=1",
                  kind->name, number_in(kind->tasks), kind->cure));
}

}  // namespace brink::launcher
