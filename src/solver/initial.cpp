#include "solver/initial.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>
#include <numeric>

#include <fmt/ranges.h>
#include "brink/solver/solutions.hpp"
#include "systems/names.hpp"

namespace brink {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

Extent empty_extent() {
  Extent extent;
  extent.least.fill(infinity);
  extent.most.fill(-infinity);
  return extent;
}

}  // namespace

InitialState::InitialState(const Communicator& ranks, const Case& problem, const System& system)
    : ranks_(ranks), problem_(problem), system_(system) {
  for (const auto& [name, text] : problem.initial) given_[name] = text.where;
  for (const auto& [name, list] : problem.initial_lists) given_[name] = list.where;
  // With `fields`, the conserved variables will do too.
  presented_ = system.presentation != nullptr &&
               !std::ranges::all_of(system.field_names,
                                    [&](const auto& name) { return given_.contains(name); });
  names_ = presented_ ? system.shown_names() : system.field_names;
  if (given_.size() == 1 && problem.initial.contains("solution")) {
    solution_ = builtin_solution(problem.initial.at("solution"), problem, problem.time.start);
    return;
  }
  const std::vector<Expr> outputs =
      read_formulas({names_.begin(), names_.begin() + system.waves()});
  std::vector<std::string> inputs{"x"};
  for (const auto& [name, list] : problem.initial_lists) {
    if (std::ssize(*list.values) != problem.domain.cells) {
      throw InputError(list.where,
                       fmt::format("the initial {} has {} numbers, but there are {} cells\n"
                                   "  hint: a formula, which may read a table, suits any cells",
                                   name, list.values->size(), problem.domain.cells));
    }
    inputs.push_back(name);
    lists_.push_back(list.values);
  }
  formulas_ = Program(outputs, inputs);
  for (const Expr& one : outputs) each_formula_.emplace_back(std::vector{one}, inputs);
  uniform_ = std::ranges::none_of(outputs, [](const Expr& one) { return one.uses("x"); }) &&
             !presented_ && !system.area && lists_.empty();
}

std::vector<Expr> InitialState::read_formulas(const std::vector<std::string>& names) {
  for (const auto& [name, where] : given_) {
    if (std::ranges::count(names, name) > 0) continue;
    throw InputError(where,
                     fmt::format("unknown key '{}' in [initial]{}", name, suggestion(name, names)));
  }
  Scope scope = problem_.scope;
  for (const auto& name : names) {
    if (!given_.contains(name)) {
      throw InputError(problem_.initial_where,
                       fmt::format("[initial] has no formula for '{}'", name));
    }
    add_variable({name, given_.at(name)}, scope);
  }
  scope.names["x"] = Expr::variable("x");
  scope.names["t"] = Expr::variable("t");
  if (system_.datum) scope.names[system_.field_names.back()] = system_.datum->height;
  system_.declare(scope);
  for (const auto& name : names) scope.names[name] = Expr::variable(name);
  auto resolved = resolve(problem_.initial, scope);
  for (const auto& [name, formula] : resolved) {
    for (const std::string& variable : system_.field_names) {
      if (!formula.uses(variable) || problem_.initial_lists.contains(variable)) continue;
      throw InputError(
          given_.at(name),
          fmt::format(
              "the initial {} uses a definition that needs '{}', which is not one of `fields`",
              name, variable));
    }
  }
  for (const auto& [name, list] : problem_.initial_lists) resolved[name] = Expr::variable(name);
  std::vector<Expr> outputs;
  outputs.reserve(system_.size());
  for (const auto& name : names)
    outputs.push_back(substitute(resolved.at(name), {{"t", problem_.time.start}}));
  if (system_.datum) outputs.push_back(system_.datum->height);
  return outputs;
}

void InitialState::check_centres(const Grid& grid) const {
  const std::int64_t last = grid.cells() - 1;
  const auto holds = [&](std::int64_t cell, double at) {
    return x(grid, cell) < at && at < x(grid, cell + 1);
  };
  for (const auto& [name, list] : problem_.initial_lists) {
    const std::vector<double>& at = list.centres;
    if (at.empty() || (holds(0, at.front()) && holds(last, at.back()))) continue;
    throw InputError(
        list.where,
        fmt::format("the initial {} is from cells whose centres run from x = {:.9g} to {:.9g}, but "
                    "these cells fill {:.9g} to {:.9g}\n  hint: put the ends where they were, or "
                    "give its bare .values",
                    name, at.front(), at.back(), problem_.domain.left, problem_.domain.right));
  }
}

InitialState::Place InitialState::place(double x, std::int64_t cell) const {
  Place at{x};
  for (std::size_t k = 0; k < lists_.size(); ++k) at[k + 1] = (*lists_[k])[cell];
  return at;
}

State InitialState::from_shown(const State& shown, const Place& at) const {
  const double x = at[0];
  const State q = system_.unshown(shown, x, problem_.time.start);
  const auto finite = [](double value) { return std::isfinite(value); };
  if (std::ranges::all_of(q, finite)) return q;
  if (!std::ranges::all_of(shown, finite)) refuse(shown, at);
  std::vector<std::string> given(system_.size());
  for (int m = 0; m < system_.size(); ++m)
    given[m] = fmt::format("{} = {:.6g}", names_[m], shown[m]);
  throw InputError(
      problem_.initial_where,
      fmt::format("at x = {:.6g}, no state of the system has {}", x, fmt::join(given, ", ")));
}

State InitialState::fields(const Place& at) const {
  const double x = at[0];
  State values{};
  if (solution_) {
    solution_(x, values);
  } else {
    formulas_(at.data(), values.data());
  }
  if (presented_) values = from_shown(values, at);
  double sum = 0;
  for (int m = 0; m < system_.size(); ++m) {
    // Where the ground is dry, the other fields need not be defined.
    if (values[0] == 0 && m < system_.waves() && system_.wetting != nullptr) values[m] = 0;
    sum += values[m];
  }
  if (!std::isfinite(sum) ||
      !system_.fault(values, {.time = problem_.time.start, .x = x}).empty()) {
    refuse(values, at);
  }
  return values;
}

void InitialState::refuse(const State& values, const Place& at) const {
  const double x = at[0];
  const auto where = [&](int m) {
    if (system_.datum && m == system_.waves()) return system_.datum->where;
    const auto found = given_.find(names_[m]);
    return found != given_.end() ? found->second : problem_.initial_where;
  };
  // The datum comes first, since the fields may be written in terms of it.
  for (int k = 0; k < system_.size(); ++k) {
    const int m = (k + system_.waves()) % system_.size();
    if (std::isfinite(values[m])) continue;
    throw InputError(where(m), fmt::format("the initial {} is not finite ({}) at x = {:.6g}: {}",
                                           names_[m], std::isnan(values[m]) ? "NaN" : "infinite", x,
                                           solution_ ? "the solution is undefined"
                                                     : each_formula_[m].explain(at.data())));
  }
  const std::string cause = system_.fault(values, {.time = problem_.time.start, .x = x});
  int named = 0;
  for (int m = system_.waves() - 1; m >= 0; --m) {
    if ((" " + cause).find(" " + names_[m] + " is ") != std::string::npos) named = m;
  }
  throw InputError(where(named), fmt::format("in the initial state at x = {:.6g}, {}", x, cause));
}

State InitialState::average(double left, double right, std::int64_t cell, Extent& extent) const {
  const int size = system_.size();
  const Wetting* wetting = system_.wetting;
  Place here = place(left, cell);
  const auto sampled = [&](double at, State& point) {
    here[0] = at;
    point = fields(here);
    for (int m = 0; m < (wetting != nullptr && point[0] == 0 ? 1 : size); ++m) {
      extent.least[m] = std::min(extent.least[m], point[m]);
      extent.most[m] = std::max(extent.most[m], point[m]);
    }
  };
  const auto conserved = [&](double at, State& values) {
    sampled(at, values);
    values = system_.to_conserved(values);
  };
  State mean = wetting != nullptr ? wetting->average(sampled, left, right)
                                  : system_.average(conserved, left, right);
  if (system_.steady != nullptr) {
    if (const auto steady = system_.steady->average(conserved, {left, right, problem_.time.start}))
      std::copy_n(steady->begin(), size, mean.begin());
  }
  for (int m = 0; m < size; ++m) extent.largest[m] = std::max(extent.largest[m], std::abs(mean[m]));
  return mean;
}

State InitialState::average(const Grid& grid, std::int64_t cell, Extent& extent) const {
  return average(x(grid, cell), x(grid, cell + 1), cell, extent);
}

double InitialState::x(const Grid& grid, std::int64_t face) const {
  const Domain& domain = problem_.domain;
  return face == grid.cells() ? domain.right
                              : domain.left + (domain.right - domain.left) * grid.y(face);
}

Extent InitialState::fill(const Grid& grid, const Rows& cells) const {
  check_centres(grid);
  const int size = system_.size();
  const ranks::Range range = grid.range();
  const int threads = range.count > 10000 ? omp_get_max_threads() : 1;
  std::vector<Extent> extents(threads, empty_extent());
  std::vector<std::exception_ptr> errors(threads);
#pragma omp parallel for schedule(static) num_threads(threads)
  for (int k = 0; k < threads; ++k) {
    try {
      Extent extent = empty_extent();
      State mean{};
      const std::int64_t from = range.count * k / threads;
      for (std::int64_t j = from; j < range.count * (k + 1) / threads; ++j) {
        if (!uniform_ || j == from) mean = average(grid, range.first + j, extent);
        for (int m = 0; m < system_.rows(); ++m) cells[m][j] = mean[m];
      }
      extents[k] = extent;
    } catch (...) {
      errors[k] = std::current_exception();
    }
  }
  ranks_.together([&] {
    for (const auto& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  });

  std::vector<double> all(3 * static_cast<std::size_t>(size), -infinity);
  for (const Extent& one : extents) {
    for (int m = 0, k = 0; m < size; ++m) {
      for (const double value : {-one.least[m], one.most[m], one.largest[m]}) {
        all[k] = std::max(all[k], value);
        ++k;
      }
    }
  }
  ranks_.max(all);
  Extent extent;
  // The middle cell, or the middle two, so that a mirrored case has the same.
  const double from = x(grid, (grid.cells() - 1) / 2);
  const double to = x(grid, grid.cells() / 2 + 1);
  ranks_.together([&] {
    extent.typical = average(from, to, (grid.cells() - 1) / 2, extents[0]);
    const State other = average(from, to, grid.cells() / 2, extents[0]);
    for (int m = 0; m < size; ++m) extent.typical[m] = std::midpoint(extent.typical[m], other[m]);
  });
  for (int m = 0, k = 0; m < size; ++m, k += 3) {
    extent.least[m] = std::isfinite(all[k]) ? -all[k] : 0;
    extent.most[m] = std::isfinite(all[k + 1]) ? all[k + 1] : 0;
    extent.largest[m] = all[k + 2];
  }
  extent.typical_at = {.time = problem_.time.start, .x = 0.5 * (from + to)};
  extent.length = problem_.domain.right - problem_.domain.left;
  return extent;
}

void InitialState::settle(const Grid& grid, const Rows& cells) const {
  // Steady states have a rule of their own for a mean, which needs the sizes of things.
  if (system_.steady != nullptr) fill(grid, cells);
  constexpr std::int64_t samples = 256;
  const std::int64_t stride = std::max<std::int64_t>(1, grid.cells() / samples);
  const ranks::Range range = grid.range();
  ranks_.together([&] {
    for (std::int64_t j = (range.first + stride - 1) / stride * stride; j < range.end();
         j += stride) {
      State q{};
      for (int m = 0; m < system_.size(); ++m) q[m] = cells[m][j - range.first];
      const Frame at{.time = problem_.time.start, .x = 0.5 * (x(grid, j) + x(grid, j + 1))};
      if (const std::string cause = system_.deep_fault(q, at); !cause.empty()) {
        throw InputError(problem_.system.where,
                         fmt::format("at x = {:.6g} and t = {:.6g}, {}", at.x, at.time, cause));
      }
    }
  });
}

}  // namespace brink
