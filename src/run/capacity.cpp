#include "run/capacity.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <sstream>

#include "run/readable.hpp"
#include "solver/columns.hpp"
#include "solver/placed_system.hpp"
#include "systems/registry.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

constexpr double unlimited = std::numeric_limits<double>::infinity();

double free_memory(const fs::path& meminfo) {
  std::ifstream lines(meminfo);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string key;
    double kibibytes = 0;
    if (words >> key >> kibibytes && key == "MemAvailable:") return 1024 * kibibytes;
  }
  return unlimited;
}

/// The least limit of a control group and those above it. The word "max" is no limit.
double group_limit(const fs::path& mount, fs::path group, const char* file) {
  double least = unlimited;
  for (group = group.relative_path();; group = group.parent_path()) {
    double bytes = 0;
    if (std::ifstream(mount / group / file) >> bytes) least = std::min(least, bytes);
    if (group.empty()) return least;
  }
}

double process_limit() {
  double least = unlimited;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      least = std::min(least, static_cast<double>(limit.rlim_cur));
    }
  }
  return least;
}

/// Of all the ranks on this node. The job's other ranks draw on the same memory, and are taken to
/// need as much each.
double cell_bytes(const Communicator& ranks, const Case& problem) {
  return Simulation::bytes_per_cell(problem) * Communicator().count_on_node() *
         static_cast<double>(problem.domain.cells) / ranks.count();
}

double node_bytes() {
  return std::min(available_memory(), Communicator().count_on_node() * process_limit());
}

}  // namespace

OutputLayout rough_layout(const Case& problem, const Schedule& schedule) {
  return layout_for(problem,
                    problem.network ? NetworkNames(problem).names : names_of(*system_of(problem)),
                    schedule);
}

double available_memory(const fs::path& root) {
  double least = free_memory(root / "proc/meminfo");
  const fs::path mount = root / "sys/fs/cgroup";
  std::ifstream lines(root / "proc/self/cgroup");
  // Each line is "number:controllers:group", and version 2 lists no controllers.
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    if (controllers.empty()) {
      least = std::min(least, group_limit(mount, group, "memory.max"));
    } else if (controllers.find("memory") != std::string::npos) {
      least = std::min(least, group_limit(mount / controllers, group, "memory.limit_in_bytes"));
    }
  }
  return least;
}

std::optional<std::string> memory_shortfall(const Communicator& ranks, const Case& problem) {
  const int sharers = Communicator().count_on_node();
  const double needed = cell_bytes(ranks, problem);
  const double available = node_bytes();
  if (needed <= available) return {};
  return fmt::format(
      "{} cells need {} of memory on this node{}, which has {} available\n"
      "  hint: use fewer cells, or more nodes",
      problem.domain.cells, readable_bytes(needed),
      sharers > ranks.count_on_node() ? " (with as much for each other rank there)" : "",
      readable_bytes(available));
}

std::optional<std::string> results_shortfall(const Communicator& ranks, const Case& problem,
                                             const OutputLayout& layout) {
  const double needed =
      cell_bytes(ranks, problem) + Communicator().count_on_node() * layout.file_bytes();
  const double available = node_bytes();
  if (needed <= available) return {};
  return fmt::format(
      "the run and its results need {} of memory on this node, which has {} available\n"
      "  hint: take fewer snapshots (output.every), or write them to a file",
      readable_bytes(needed), readable_bytes(available));
}

std::optional<std::string> disk_shortfall(const fs::path& folder, double bytes) {
  std::error_code unknown;
  const fs::space_info disk = fs::space(folder.empty() ? "." : folder, unknown);
  if (unknown || disk.capacity == 0 || bytes <= static_cast<double>(disk.available)) return {};
  return fmt::format(
      "the run needs {} more on the disk, which has {} free\n"
      "  hint: take fewer snapshots (output.every), or write to another disk",
      readable_bytes(bytes), readable_bytes(static_cast<double>(disk.available)));
}

}  // namespace brink
