#include "solver/cycle_control.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace brink {
namespace {

/// The numbers that save() puts before the grids'.
constexpr std::size_t saved_head = 5;

}  // namespace

template <class Work>
void CycleControl::for_levels(const Work& work) {
  for (HeldReach& held : parts_.reaches) work(held.reach.levels(), held.reach.geometry());
}

CycleControl::CycleControl(const Case& problem, Network& network, StepControl& control)
    : problem_(problem),
      network_(network),
      control_(control),
      ceiling_(StepControl::no_ceiling),
      paced_(grids_.halvings(grids_.of_nodes())),
      starts_(problem.adapt.levels + 1, std::vector<Geometry>(parts_.reaches.size())) {
  for (int level = 0; level <= grids_.finest(); ++level) {
    for_levels([&](Hierarchy& levels, const Geometry& at) {
      levels.open(level + 1, at);
      levels.step(level, at, at, 0);
    });
  }
  const Outcome first = outcome();
  if (!first.fault.empty()) {
    throw InputError(problem.initial_where,
                     fmt::format("at t = {:.6g}, {}", problem.time.start, first.fault));
  }
  longest_ = first.longest;
  set_pace();
}

int CycleControl::substeps(int level) const {
  return grids_.halvings(level) > grids_.halvings(level - 1) ? 2 : 1;
}

void CycleControl::set_pace() {
  const int level = grids_.halvings(grids_.of_nodes());
  const double cycle = problem_.time.max_step.value_or(StepControl::no_ceiling);
  control_.pace(level - std::exchange(paced_, level), level,
                std::min(std::ldexp(std::min(StepControl::safety * longest_, ceiling_), -level),
                         std::ldexp(cycle, grids_.halvings(0) - level)),
                ceiling_ < longest_ ? last_fault_ : "");
}

double CycleControl::next_step() const {
  return std::ldexp(control_.next_step(), paced_ - grids_.halvings(0));
}

/// One step of a level that is no finer than the nodes'. It ends early at the cycle's limit.
void CycleControl::advance_coarse(int level) {
  const Step& step = parts_.step;
  const Compensated start = step.from;
  for_levels([&](Hierarchy& levels, const Geometry& at) { levels.open(level + 1, at); });
  if (level == grids_.of_nodes()) {
    parts_.step.lap(&Costs::cells);
    request_ = control_.step(limit_, request_);
    advance_finer(level, start.value,
                  (step.from.value - start.value) + (step.from.remainder - start.remainder));
    return;
  }
  auto from = starts_[level].begin();
  for_levels([&](Hierarchy&, const Geometry& at) { *from++ = at; });
  for (int more = substeps(level + 1) - 1; more >= 0 && step.from.value < limit_; --more) {
    for_levels([&](Hierarchy& levels, const Geometry&) { levels.expect(level + 1, more); });
    advance_coarse(level + 1);
  }
  const double dt = (step.from.value - start.value) + (step.from.remainder - start.remainder);
  from = starts_[level].begin();
  for_levels([&](Hierarchy& levels, const Geometry& at) {
    levels.step(level, *from++, at, dt);
    levels.close(level + 1, at);
  });
}

/// One step of a level that is finer than the nodes', so that nothing moves.
void CycleControl::advance_fine(int level, double time, double dt) {
  for_levels([&](Hierarchy& levels, Geometry at) {
    levels.open(level + 1, at);
    Geometry to = at;
    at.time = time;
    to.time = time + dt;
    levels.step(level, at, to, dt);
  });
  advance_finer(level, time, dt);
}

/// Brings the finer levels through the step that this one has just taken.
void CycleControl::advance_finer(int level, double time, double dt) {
  if (level == grids_.finest()) return;
  const int count = substeps(level + 1);
  for (int k = 0; k < count; ++k) {
    for_levels(
        [&](Hierarchy& levels, const Geometry&) { levels.expect(level + 1, count - 1 - k); });
    advance_fine(level + 1, time + k * (dt / count), dt / count);
  }
  for_levels([&](Hierarchy& levels, const Geometry& at) { levels.close(level + 1, at); });
}

CycleControl::Outcome CycleControl::outcome() const {
  enum { rate, used, faults };
  std::array<double, 3> most{};
  for (const HeldReach& held : parts_.reaches) {
    const Hierarchy& levels = held.reach.levels();
    for (int level = 0; level <= grids_.finest(); ++level) {
      const LevelPace pace = levels.pace(level);
      most[rate] = std::max(most[rate], std::ldexp(pace.rate, -grids_.halvings(level)));
      if (level != grids_.of_nodes()) most[used] = std::max(most[used], pace.used);
    }
    if (!levels.fault().empty()) most[faults] = 1;
  }
  parts_.ranks.max(most);
  Outcome result{std::min(1 / most[rate], StepControl::no_ceiling), most[used] > 1};
  try {
    if (most[faults] == 0) return result;
    parts_.ranks.together([&] {
      for (const HeldReach& held : parts_.reaches) {
        const std::string& fault = held.reach.levels().fault();
        if (!fault.empty()) throw RunError(fault + in_reach(problem_, held.number));
      }
    });
  } catch (const RunError& first) {
    result.fault = first.what();
  }
  return result;
}

/// The nodes are left with the accepted state in view, so that it can still be sampled.
void CycleControl::give_up(const std::string& message) {
  grids_.restore();
  network_.show_cells();
  throw RunError(message);
}

int CycleControl::step(double limit, int request) {
  // A cycle that fails at this share of its first length will fail at any.
  constexpr double shortest_share = 1e-10;
  parts_.step.restart_laps();
  control_.audit(cycles_);
  const std::vector<double> network = network_.mark();
  const std::vector<double> control = control_.save();
  const std::size_t events = control_.events.size();
  const int paced = paced_;
  const double start = parts_.step.from.value;
  const double first = std::ldexp(control_.next_step(), paced_);
  for (limit_ = limit;; ++rejected_) {
    grids_.build();
    set_pace();
    const double tried = std::ldexp(control_.next_step(), paced_);
    request_ = request;
    std::string error;
    try {
      advance_coarse(0);
    } catch (const RunError& failure) {
      error = failure.what();
    }
    parts_.step.lap(&Costs::cells);
    // The nodes' level reads the others, so its failure counts only if they are sound.
    const Outcome found = outcome();
    parts_.step.lap(&Costs::communication);
    const double travel =
        parts_.plan.value().courant * (parts_.step.from.value - start) / found.longest;
    const bool sound = found.fault.empty() && !found.too_long;
    if (sound && error.empty() && grids_.review(travel)) {
      longest_ = found.longest;
      ceiling_ = ceiling_ < longest_ ? 1.5 * ceiling_ : StepControl::no_ceiling;
      ++cycles_;
      set_pace();
      parts_.step.lap(&Costs::cells);
      return request_;
    }
    network_.rewind(network);
    control_.restore(control);
    control_.events.resize(events);
    paced_ = paced;
    if (sound && !error.empty()) give_up(error);
    if (!found.fault.empty()) {
      ceiling_ = 0.5 * tried;
      last_fault_ = found.fault;
    }
    if (found.fault.empty() && found.too_long) longest_ = std::max(found.longest, 0.1 * tried);
    if (tried < shortest_share * first) {
      give_up(fmt::format(
          "the run failed at t = {:.9g}, step {}\n{}", parts_.step.from.value, cycles_ + 1,
          found.fault.empty()
              ? "the time step has collapsed: wave speeds or rates grow without bound"
              : found.fault));
    }
  }
}

std::vector<double> CycleControl::save() const {
  std::vector<double> saved{longest_, ceiling_, double(paced_), double(cycles_), double(rejected_)};
  std::ranges::copy(grids_.save(), std::back_inserter(saved));
  saved.push_back(static_cast<double>(saved.size() + 1));
  return saved;
}

std::span<const double> CycleControl::without_grid(std::span<const double> state) {
  if (state.empty() || !(state.back() > saved_head && state.back() <= double(state.size())))
    throw InputError("the checkpoint does not fit this case");
  return state.first(state.size() - static_cast<std::size_t>(state.back()));
}

void CycleControl::reshape(std::span<const double> state) {
  const auto saved = state.subspan(without_grid(state).size());
  longest_ = saved[0];
  ceiling_ = saved[1];
  paced_ = static_cast<int>(saved[2]);
  cycles_ = static_cast<std::int64_t>(saved[3]);
  rejected_ = static_cast<std::int64_t>(saved[4]);
  grids_.reshape(saved.subspan(saved_head, saved.size() - saved_head - 1));
}

void CycleControl::restore() {
  grids_.restore();
  set_pace();
}

}  // namespace brink
