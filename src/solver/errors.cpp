#include "brink/solver/errors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "brink/formula/program.hpp"
#include "brink/solver/solutions.hpp"
#include "formula/algebra.hpp"
#include "solver/assembly.hpp"
#include "solver/field_roles.hpp"

namespace brink {
namespace {

double exact_until(const Case& problem) {
  if (!problem.exact || !problem.exact->solution) return std::numeric_limits<double>::infinity();
  return builtin_solution_until(*problem.exact->solution, problem);
}

bool holds_at(const Case& problem, double time) {
  // The limit comes from root finding; this much of the time elapsed is its round-off.
  constexpr double slack = 1e-12;
  return time - slack * (time - problem.time.start) <= exact_until(problem);
}

Scope exact_scope(Scope scope, const System& system) {
  scope.names["x"] = Expr::variable("x");
  scope.names["t"] = Expr::variable("t");
  if (system.datum) scope.names[system.field_names.back()] = system.datum->height;
  Scope own;
  system.declare(own);
  scope.functions.merge(own.functions);
  for (const auto& [name, formula] : own.names) {
    if (!uses_any(formula, system.field_names)) scope.names.emplace(name, formula);
  }
  return scope;
}

/// A case's exact solution at one time.
class Exact {
 public:
  Exact(const Case& problem, const System& system, double time)
      : system_(system), roles_(system), time_(time), count_(system.size()) {
    const ExactSpec& spec = problem.exact.value();
    if (spec.solution) {
      profile_ = builtin_solution(*spec.solution, problem, time);
      std::fill_n(known_.begin(), roles_.measured(), true);
    } else {
      compile(spec, problem.scope, time);
    }
    for (int i = 0; i < count_; ++i) conservative_[i] = roles_.follows_from(i, known_);
  }

  [[nodiscard]] State at(double x) const {
    State fields{};
    profile_(x, fields);
    for (int i = 1; i < count_; ++i) {
      if (!defined(i, fields)) fields[i] = 0;
    }
    return fields;
  }

  /// The fields that a perfect solver would report: those of the conserved variables' averages.
  [[nodiscard]] State over(double left, double right) const {
    const System& system = system_;
    const Profile conserved = [&](double x, State& q) { q = system.unshown(at(x), x, time_); };
    const Span cell{left, right, time_};
    const bool whole = std::all_of(known_.begin(), known_.begin() + count_, std::identity());
    const auto steady =
        system.steady != nullptr && whole ? system.steady->average(conserved, cell) : std::nullopt;
    State fields = system.shown(steady ? *steady : system.average(conserved, left, right), cell);
    if (conservative_ == known_) return fields;
    const Profile plain = [this](double x, State& values) { values = at(x); };
    const State means = system.average(plain, left, right);
    for (int i = 0; i < count_; ++i) {
      if (!conservative_[i]) fields[i] = means[i];
    }
    return fields;
  }

  [[nodiscard]] bool defined(int field, const State& fields) const {
    return known_[field] && roles_.defined(field, fields);
  }

 private:
  void compile(const ExactSpec& spec, const Scope& parameters, double time) {
    std::vector<std::string> names = system_.shown_names();
    names.resize(roles_.measured());
    if (spec.fields.empty()) throw InputError(spec.where, "[exact] gives no field and no solution");
    const Scope scope = exact_scope(parameters, system_);
    // A field that is not given stands at 1, which every system accepts, and is never compared.
    std::vector<Expr> formulas(count_, 1.0);
    for (const auto& [name, text] : spec.fields) {
      const auto field = std::find(names.begin(), names.end(), name) - names.begin();
      if (field == roles_.measured()) {
        throw InputError(text.where, fmt::format("[exact] cannot give '{}': it is not a field of "
                                                 "the flow{}",
                                                 name, suggestion(name, names)));
      }
      formulas[field] = parse_formula(text, scope);
      known_[field] = true;
    }
    profile_ = [program = Program(formulas, {"x", "t"}), time](double x, State& fields) {
      const std::array<double, 2> inputs{x, time};
      program(inputs.data(), fields.data());
    };
  }

  const System& system_;
  FieldRoles roles_;
  double time_;
  int count_;
  Profile profile_;
  FieldSet known_{};
  FieldSet conservative_{};
};

Distances cell_distances(const Simulation& simulation, const Exact& exact, int count,
                         ranks::Range range) {
  constexpr std::int64_t block = 4096;
  Distances total;
#pragma omp parallel if (range.count > block)
  {
    Distances part;
#pragma omp for schedule(dynamic, block)
    for (std::int64_t j = range.first; j < range.end(); ++j) {
      const auto [left, right] = simulation.faces(j);
      const State expected = exact.over(left, right);
      const State found = simulation.fields(j);
      for (int i = 0; i < count; ++i) {
        if (exact.defined(i, expected))
          part.add(i, found[i] - expected[i], finest_cells_in(simulation, j));
      }
    }
#pragma omp critical
    total.add(part);
  }
  return total;
}

/// The ends may move, so only a field that is finite nowhere is surely at fault.
void check_formulas(const Case& problem, const System& system) {
  constexpr int probes = 16;
  const ExactSpec& spec = problem.exact.value();
  const Exact exact(problem, system, problem.time.end);
  const Domain& domain = problem.domain;
  const std::vector<std::string>& names = system.shown_names();
  for (std::size_t i = 0; i < names.size(); ++i) {
    bool finite = !spec.fields.contains(names[i]);
    for (int k = 0; k <= probes; ++k)
      finite |= std::isfinite(exact.at(std::lerp(domain.left, domain.right, 1.0 * k / probes))[i]);
    if (!finite) {
      throw InputError(
          spec.fields.at(names[i]).where,
          fmt::format("the exact {} is not finite at t = {}", names[i], problem.time.end));
    }
  }
}

/// Collective. Calls `visit` with the case and the cells of each of this rank's reaches.
void for_exact_reaches(const Simulation& simulation,
                       const std::function<void(const Case&, const ReachCells&)>& visit) {
  const Case& problem = simulation.problem();
  simulation.communicator().together([&] {
    for (const ReachCells& cells : simulation.reaches()) {
      const Case part = case_of_reach(problem, cells.reach);
      placing([&] { return in_reach(problem, cells.reach); },
              [&] {
                if (!part.exact || part.exact->solution) {
                  throw InputError(part.exact ? part.exact->where : part.domain.where,
                                   "in a network, `exact` needs formulas for the fields");
                }
                visit(part, cells);
              });
    }
  });
}

Errors network_errors(const Simulation& simulation) {
  Distances all;
  const std::vector<std::string>& names = simulation.names().fields;
  for_exact_reaches(simulation, [&](const Case& part, const ReachCells& cells) {
    const Exact exact(part, *cells.system, simulation.time());
    all.add(cell_distances(simulation, exact, cells.system->size(), cells.mine),
            cells.system->shown_names(), names);
  });
  Errors errors{all.means(simulation.communicator(), names)};
  for (const auto& [name, error] : errors.domain) {
    if (std::isfinite(error)) continue;
    throw RunError(
        fmt::format("the exact {} is not finite everywhere at t = {}", name, simulation.time()));
  }
  return errors;
}

}  // namespace

void check_exact(const Simulation& simulation) {
  const Case& problem = simulation.problem();
  if (!problem.exact) return;
  if (problem.network) {
    return for_exact_reaches(simulation, [](const Case& part, const ReachCells& cells) {
      check_formulas(part, *cells.system);
    });
  }
  simulation.communicator().together([&] {
    exact_until(problem);
    check_formulas(problem, simulation.system());
  });
}

bool exact_holds(const Simulation& simulation) {
  return simulation.problem().exact && holds_at(simulation.problem(), simulation.time());
}

std::string exact_notice(const Case& problem) {
  if (holds_at(problem, problem.time.end)) return "";
  return fmt::format(
      "the exact solution holds only until t = {0:.12g}, when an end reflects a wave, so it gives "
      "no errors at t = {1}\n  hint: --set time.end={0:.12g}",
      exact_until(problem), problem.time.end);
}

Errors exact_errors(const Simulation& simulation) {
  const std::optional<ExactSpec>& spec = simulation.problem().exact;
  if (!spec || !exact_holds(simulation)) return {};
  if (simulation.problem().network) return network_errors(simulation);
  const std::vector<std::string>& names = simulation.names().fields;
  const int count = static_cast<int>(names.size());
  const Exact exact(simulation.problem(), simulation.system(), simulation.time());

  Errors errors;
  errors.domain = cell_distances(simulation, exact, count, simulation.range())
                      .means(simulation.communicator(), names);
  const Sample sample = simulation.sample();
  for (const Side side : {left_side, right_side}) {
    const EndSample& end = sample.ends[side];
    const State expected = exact.at(end.x);
    for (int i = 0; i < count; ++i) {
      if (!exact.defined(i, expected)) continue;
      (side == left_side ? errors.left : errors.right)[names[i]] =
          std::abs(end.fields[i] - expected[i]);
    }
  }
  for (const FieldErrors* place : {&errors.domain, &errors.left, &errors.right}) {
    for (const auto& [name, error] : *place) {
      if (std::isfinite(error)) continue;
      throw RunError(fmt::format("{}: the exact {} is not finite everywhere on [{}, {}] at t = {}",
                                 spec->where.str(), name, sample.ends[left_side].x,
                                 sample.ends[right_side].x, simulation.time()));
    }
  }
  return errors;
}

}  // namespace brink
