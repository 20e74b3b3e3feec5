// Random problems of one wave at an end, against exact Riemann solutions.
//
//   BRINK_WAVES=N          runs problems 0 to N - 1, in place of the quick share
//   BRINK_WAVES_FROM=k     starts at problem k
//   BRINK_WAVES_HARD=1     also draws strong shocks with nearly sonic or reversed inflow
//   BRINK_WAVE=k           runs only problem k, and prints its case
//   BRINK_WAVE_FINE=1      also asks that the error falls from 200 to 800 cells
//   --gtest_random_seed=N  draws other problems

#include <fmt/format.h>

#include <cstdlib>
#include <map>
#include <optional>

#include "ends/families.hpp"
#include "ends/wave_errors.hpp"
#include "support/runs.hpp"

namespace brink::waves {
namespace {

constexpr int standard_cells = 200;
constexpr double greatest_error = 0.015;
/// On four times the cells a shock's error falls to 1/4, and a contact's at worst to 1/2.
constexpr double least_fall = 0.7;
/// A smaller share of the jump than this need not fall. It depends more on where a shock stands in
/// its cell than on the cells' size; and a weak shock that leaves sends back its strength squared.
constexpr double negligible = 1e-3;

std::optional<int> setting(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? std::nullopt : std::optional(std::stoi(text));
}

struct Verdict {
  double error = 0;
  bool stopped = false;
  bool excused = false;
  std::string fault{};  ///< Empty if all is well.
  int cells = standard_cells;
};

using Writer = std::string (*)(const WaveProblem&, int);

Verdict judge(const WaveProblem& problem, Writer write) {
  Verdict verdict;
  const auto run = [&](int cells) {
    verdict.cells = cells;
    return run_wave(problem, write(problem, cells));
  };
  const auto falls = [&](const WaveErrors& coarse, const WaveErrors& fine, int fine_cells) {
    if (fine.typical < negligible || fine.typical < least_fall * coarse.typical) return true;
    verdict.cells = fine_cells;
    verdict.fault = fmt::format("the error does not fall: {:.3g} on {} cells, and {:.3g} on {}",
                                coarse.typical, fine_cells / 4, fine.typical, fine_cells);
    return false;
  };
  try {
    const WaveErrors standard = run(standard_cells);
    verdict.error = standard.last;
    if (!(standard.last < greatest_error)) {
      verdict.fault = fmt::format("the mean error is {:.2f}% of the jump", 100 * standard.last);
    } else if (falls(run(standard_cells / 4), standard, standard_cells) &&
               setting("BRINK_WAVE_FINE").value_or(0) != 0) {
      falls(standard, run(4 * standard_cells), 4 * standard_cells);
    }
  } catch (const std::runtime_error& error) {
    verdict.stopped = true;
    verdict.fault = std::string("it stops: ") + error.what();
  }
  return verdict;
}

class Tally {
 public:
  void add(const std::string& name, const Verdict& verdict) {
    Row& row = rows_[name];
    ++row.count;
    if (!verdict.fault.empty()) ++(verdict.stopped ? row.stopped : row.wrong);
    row.excused += verdict.excused ? 1 : 0;
    row.error = worst(row.error, verdict.error);
  }

  void print(const std::string& heading) const {
    fmt::print("\n{:<28} count stopped wrong as the cells worst error\n", heading);
    for (const auto& [name, row] : rows_) {
      fmt::print("{:<28} {:5} {:7} {:5} {:12} {:10.3g}%\n", name, row.count, row.stopped, row.wrong,
                 row.excused, 100 * row.error);
    }
  }

 private:
  struct Row {
    int count = 0;
    int stopped = 0;
    int wrong = 0;
    int excused = 0;
    double error = 0;
  };
  std::map<std::string, Row> rows_;
};

void study(Writer write, int quick_share) {
  const int seed = GTEST_FLAG_GET(random_seed);
  const std::optional<int> only = setting("BRINK_WAVE");
  const int end = only ? *only + 1 : setting("BRINK_WAVES").value_or(quick_share);
  Tally by_family;
  Tally by_system;
  for (int k = only.value_or(setting("BRINK_WAVES_FROM").value_or(0)); k < end; ++k) {
    const WaveProblem problem = draw_problem(seed, k);
    Verdict verdict = judge(problem, write);
    // Where the cells alone miss the bound, the end must only be no worse than they are.
    if (!verdict.fault.empty() && !verdict.stopped && write != control_text) {
      const Verdict control = judge(problem, control_text);
      verdict.excused = !control.fault.empty() && verdict.error < 1.1 * control.error;
      if (verdict.excused) verdict.fault.clear();
    }
    const std::string title = fmt::format("problem {} of seed {} ({}; {}; {})", k, seed,
                                          problem.family, problem.kind, problem.preset);
    const std::string text = write(problem, verdict.cells);
    if (!verdict.fault.empty()) {
      ADD_FAILURE() << title << ": " << verdict.fault << "\n\n" << text;
    } else if (only) {
      fmt::print("{}\n\n{}", title, write(problem, standard_cells));
    }
    by_family.add(problem.family, verdict);
    by_system.add(problem.kind, verdict);
    by_system.add("(all)", verdict);
  }
  by_family.print("family");
  by_system.print("system");
}

TEST(RandomWaves, AtAnEndAgreeWithExactSolutions) { study(case_text, 306); }

/// No end takes part, so this checks the exact solutions, and that the cells can meet the bounds.
TEST(RandomWaves, InsideALongerDomainAgreeWithExactSolutions) { study(control_text, 34); }

}  // namespace
}  // namespace brink::waves
