#include "parallel/launcher.hpp"

#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>

#include "brink/parallel/ranks.hpp"
#include "parallel/mpi_check.hpp"

namespace brink::launcher {
namespace {

struct Kind {
  const char* name;
  const char* tasks;  ///< The variable that holds their number.
  const char* cure;
};

/// The innermost first: mpirun may start its helpers with srun, and its ranks inherit their
/// variables.
constexpr std::array<Kind, 3> kinds{{
    {"mpirun", "OMPI_COMM_WORLD_SIZE", "use the mpirun of the MPI that brink was built with"},
    {"a launcher with PMI", "PMI_SIZE",
     "use srun --mpi=pmix, or the mpirun of the MPI that brink was built with"},
    {"srun", "SLURM_STEP_NUM_TASKS",
     "use srun --mpi=pmix or set SLURM_MPI_TYPE=pmix (srun --mpi=list shows the choices), or use "
     "mpirun"},
}};

bool is_set(const char* variable) { return std::getenv(variable) != nullptr; }

long number_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text == nullptr ? 0 : std::strtol(text, nullptr, 10);
}

/// What to say if MPI leaves this process alone, unless it is meant to be.
std::optional<std::string> objection_to_running_alone() {
  const auto* kind =
      std::ranges::find_if(kinds, [](const Kind& each) { return is_set(each.tasks); });
  if (kind == kinds.end() || number_in(kind->tasks) <= 1 || number_in("BRINK_ALONE") != 0)
    return {};
  // With srun --pty, one task has the terminal, and the user's commands run on it alone.
  if (kind == &kinds.back() && is_set("SLURM_PTY_PORT")) return {};
  return fmt::format(
      "{} started {} copies of this program, but MPI cannot join them into one run\n"
      "  hint: {}\n"
      "  hint: if each copy is meant to solve a case of its own, set BRINK_ALONE=1",
      kind->name, number_in(kind->tasks), kind->cure);
}

/// Whether MPI may find the other tasks without PMIx, through one of the older PMI libraries. Open
/// MPI 4 aborts as it starts if it cannot, so it is asked beforehand which of its parts were built.
/// A child asks, since the question fixes settings that the start would change.
bool may_join_without_pmix() {
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION < 5
  if (is_set("FLUX_JOB_ID")) return true;
  constexpr int none_built = 3;
  const pid_t child = fork();
  if (child == 0) {
    int unused = 0;
    if (MPI_T_init_thread(MPI_THREAD_SINGLE, &unused) != MPI_SUCCESS) _exit(0);
    for (const char* name :
         {"pmix_s1_major_version", "pmix_s2_major_version", "pmix_cray_major_version"}) {
      if (MPI_T_cvar_get_index(name, &unused) == MPI_SUCCESS) _exit(0);
    }
    _exit(none_built);
  }
  int status = 0;
  return child < 0 || waitpid(child, &status, 0) < 0 || WEXITSTATUS(status) != none_built;
#else
  return true;
#endif
}

void initialise_mpi() {
  int provided = 0;
  // A program may call brink from any of its threads, one at a time.
  check_mpi(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided));
}

std::map<std::string, std::string> environment() {
  std::map<std::string, std::string> variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    if (const auto sign = text.find('='); sign != std::string::npos)
      variables.emplace(text.substr(0, sign), text.substr(sign + 1));
  }
  return variables;
}

/// A child that inherited the settings of a lone MPI could start no MPI job of its own.
void restore_environment(const std::map<std::string, std::string>& before) {
  auto now = environment();
  for (const auto& [name, value] : now) {
    if (!before.contains(name)) unsetenv(name.c_str());
  }
  for (const auto& [name, value] : before) {
    if (!now.contains(name) || now[name] != value) setenv(name.c_str(), value.c_str(), 1);
  }
}

/// Without what Open MPI sets up for processes that could join later.
void initialise_mpi_alone() {
  const auto before = environment();
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Isolated processes all name the same folder, and one that ends removes it as another starts.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  // Looking for a fast network takes longer than a small case, and TCP would open a port.
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  // In a step of SLURM's, Open MPI 4 would insist on finding the step's other tasks.
#ifdef OPEN_MPI
  unsetenv("SLURM_STEP_ID");
#endif
  initialise_mpi();
  restore_environment(before);
}

}  // namespace

bool start_mpi() {
  int started = 0;
  int ended = 0;
  check_mpi(MPI_Finalized(&ended));
  if (ended != 0) throw RunError("MPI has been finalized in this process, and cannot start again");
  check_mpi(MPI_Initialized(&started));
  if (started != 0) return false;
  const std::optional<std::string> objection = objection_to_running_alone();
  const bool has_pmix = is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMIX_RANK");
  const bool is_one_of_unknown_number = is_set("PMI_RANK") && !is_set("PMI_SIZE");
  if (!has_pmix && !is_one_of_unknown_number && !objection) {
    initialise_mpi_alone();
    return true;
  }
  if (objection && !has_pmix && !may_join_without_pmix()) throw InputError(*objection);
  initialise_mpi();
  int count = 1;
  check_mpi(MPI_Comm_size(MPI_COMM_WORLD, &count));
  if (!objection || count > 1) return true;
  static_cast<void>(MPI_Finalize());
  throw InputError(*objection);
}

int ranks_on_node(int count) {
  // SLURM's list starts with the number on the first node, which has no fewer than the others.
  for (const char* name :
       {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_STEP_TASKS_PER_NODE"}) {
    if (is_set(name)) return static_cast<int>(std::clamp<long>(number_in(name), 1, count));
  }
  return count;
}

bool started_later() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (is_set(name)) return number_in(name) != 0;
  }
  return false;
}

}  // namespace brink::launcher
