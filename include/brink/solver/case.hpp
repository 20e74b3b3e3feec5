#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "brink/base/error.hpp"
#include "brink/formula/parser.hpp"
#include "brink/internal/cells/domain.hpp"
#include "brink/solver/network_spec.hpp"
#include "brink/systems/end_spec.hpp"
#include "brink/systems/scheme.hpp"
#include "brink/systems/system_spec.hpp"

namespace brink {

struct TimeSpan {
  double start = 0;
  double end = 0;
  std::optional<double> max_step{};
};

struct OutputPlan {
  std::optional<double> every{};
  std::optional<std::vector<double>> times{};  ///< Ascending.
  std::optional<double> series_every{};
  std::vector<double> gauges{};
};

/// The [adapt] table.
struct Adaptation {
  int levels = 0;  ///< How many times a cell may be halved.
  Location where{};
};

/// Formulas in x and t for some of the fields, or the name of a built-in solution.
struct ExactSpec {
  std::map<std::string, Text> fields{};
  std::optional<Text> solution{};
  Location where{};
};

using NumberList = std::shared_ptr<const std::vector<double>>;

/// A field of [initial] that has a number for each cell.
struct CellList {
  NumberList values{};
  Location where{};
  std::vector<double> centres{};  ///< Of the first and last cells that it is from, if known.
};

/// One entry of [tables].
struct CaseTable {
  std::filesystem::path file{};  ///< Empty if the case itself has the numbers.
  std::shared_ptr<const Table> points{};
  std::vector<std::string> reading{};  ///< How the file was read: its rows, columns and ranges.
  /// What may have been misread, with file and line. The graver ones start with "warning: ".
  std::vector<std::string> notices{};
};

/// Everything that a case file says. Numbers are evaluated and checked; formulas that use fields, x
/// or t are still text, which the Simulation compiles in `scope`.
struct Case {
  std::string name{};  ///< The file's name without folder and extension.
  Scope scope{};       ///< Parameters and tables.
  SystemSpec system{};
  Domain domain{};
  std::map<std::string, Text> initial{};
  Location initial_where{};
  EndSpec left{};
  EndSpec right{};
  TimeSpan time{};
  Scheme scheme{};
  OutputPlan output{};
  std::optional<ExactSpec> exact{};
  std::optional<double> checkpoint_seconds{};

  /// The whole case as TOML, with overrides and defaults resolved. Read again, it gives this case.
  std::string resolved{};
  /// Dotted key to value, for every resolved key. A table's value includes a hash of its numbers.
  std::map<std::string, std::string> settings{};

  std::filesystem::path file{};  ///< What it was read from.
  std::map<std::string, CaseTable> tables{};

  /// Null for a single domain. A network has no use for `initial`, `left` and `right`. Its `system`
  /// is its first reach's, and `domain.cells` counts all its cells: a multiple of
  /// NetworkSpec::cells.
  std::shared_ptr<const NetworkSpec> network{};

  std::map<std::string, CellList> initial_lists{};  ///< The fields that `initial` lacks.
  std::map<std::string, NumberList> arrays{};       ///< That a program has given with the case.

  Adaptation adapt{};
};

/// One reach of a network as a case of its own, with no ends. Throws InputError.
Case case_of_reach(const Case& problem, std::size_t reach);

}  // namespace brink
