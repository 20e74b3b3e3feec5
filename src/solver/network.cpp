// Sets up the cells and the ends, and starts, restarts, saves and restores them.

#include "solver/network.hpp"

#include <fmt/format.h>

#include "solver/initial.hpp"

namespace brink {
namespace {

/// Beyond this ratio of neighbouring widths, WENO's extrapolation of the width may not be positive.
constexpr double most_weno_ratio = 1.5;

EndScheme end_scheme(const Scheme& scheme) {
  return {.projection = scheme.projection,
          .rk_order = scheme.rk_order,
          .extrapolation = scheme.extrapolation,
          .ghosts = reach(scheme.reconstruction),
          .forcing = scheme.forcing,
          .force_incoming = scheme.force_incoming,
          .published = scheme.preset == Preset::paper,
          .shortcut = scheme.preset == Preset::fast || scheme.preset == Preset::high_order,
          .switch_waves_at = scheme.switch_waves_at,
          .equation_waves_at = scheme.equation_waves_at};
}

EndWidths end_widths(const Grid& grid, Side side) {
  const auto inwards = [&](std::int64_t j) {
    return grid.width(side == left_side ? j : grid.cells() - 1 - j);
  };
  EndWidths widths;
  for (int j = 0; j < max_near; ++j) widths.cells[j] = inwards(j);
  for (int g = 0; g < max_ghosts; ++g) widths.ghosts[g] = inwards(-1 - g);
  return widths;
}

int owner(int side) { return side == left_side ? 0 : ranks::count() - 1; }

}  // namespace

Integrator::Integrator(const Case& problem, std::unique_ptr<System> system, const Plan& plan)
    : problem_(problem),
      plan_(plan),
      tableau_(ssp_tableau(plan.scheme.rk_order)),
      system_(std::move(system)),
      time_{problem.time.start},
      positions_{{{problem.domain.left}, {problem.domain.right}}},
      stages_(tableau_.size() + 1),
      shifts_(tableau_.size() + 1),
      fluxes_(tableau_.size()) {
  const Domain& domain = problem.domain;
  const int size = system_->size();
  if (domain.cells / ranks::count() < plan.least_cells) {
    throw InputError(
        domain.where,
        fmt::format("{} cells are too few for {} rank{}: each needs at least {}", domain.cells,
                    ranks::count(), ranks::count() == 1 ? "" : "s", plan.least_cells));
  }
  const InitialState initial(problem, *system_);
  ranks::together([&] {
    const bool weno = plan.scheme.reconstruction == Reconstruction::weno5;
    grid_ =
        std::make_unique<Grid>(domain.cells, domain.faces, problem.scope, plan.periodic,
                               weno ? most_weno_ratio : std::numeric_limits<double>::infinity());
    store_ = std::make_unique<RowStore>(plan.buffers * size, grid_->range().count);
  });
  for (int k = 0; k < plan.buffers; ++k) buffers_.push_back(store_->rows(k * size, size));
  system_->calibrate(initial.fill(*grid_, cells()));
  initial.inspect(*grid_, cells());
  ranks::together([&] {
    sweep_ = std::make_unique<Sweep>(*system_, *grid_, chosen_isa());
    for (const Side side : {left_side, right_side}) {
      if (plan.periodic) break;
      const EndSpec& spec = side == left_side ? problem.left : problem.right;
      ends_[side] = std::make_unique<End>(side, spec, *system_, problem.scope,
                                          end_scheme(plan.scheme), end_widths(*grid_, side));
      if (ranks::rank() == owner(side)) owned_[side] = ends_[side].get();
      moves_ = moves_ || ends_[side]->law().moves;
      first_values_[side] = initial.at_end(side);
      // Water that enters there later takes this value, unless an equation gives another.
      const bool wall = spec.law.type && spec.law.type->text == "wall" && spec.modes.empty();
      if (const auto tracer = wall ? std::nullopt : initial.dry_tracer(side)) {
        System::Bounds& bounds = system_->tracer_bounds;
        bounds = {std::min(bounds.least, *tracer), std::max(bounds.most, *tracer)};
        dry_tracers_[side] = tracer;
      }
    }
  });
  halo_ = std::make_unique<Halo>(size, grid_->range().count, plan.halo, plan.periodic);
  stages_[0] = {.time = time_.value, .left = domain.left, .length = domain.right - domain.left};
  fused_.close = [this](int side, const Rows& near) {
    observe(side, 1, near, stages_[1]);
    return fluxes_[1][side] = owned_[side]->close(1, near);
  };
}

std::vector<Event> Integrator::start() {
  return restart([&](End& end) {
    const Side side = end.law().side;
    return end.start(first_values_[side], dry_tracers_[side]);
  });
}

std::vector<Event> Integrator::take_switches() {
  return restart([](End& end) { return end.take_switches(); });
}

std::vector<Event> Integrator::new_modes() {
  return restart([](End& end) { return end.new_mode(); });
}

/// Runs `action` on each end, and tells all ranks its switches and its new speed.
std::vector<Event> Integrator::restart(const std::function<std::vector<Transition>(End&)>& action) {
  if (plan_.periodic) return {};
  observe(0, cells(), stages_[0]);
  std::array<std::vector<Transition>, 2> transitions;
  ranks::together([&] {
    for (int side = 0; side < 2; ++side) {
      if (owns(side)) transitions[side] = action(*owned_[side]);
    }
  });
  std::vector<Event> events;
  std::array<double, 2> speeds{};
  for (const Side side : {left_side, right_side}) {
    std::array<double, 2> head{ends_[side]->speed(), static_cast<double>(transitions[side].size())};
    ranks::broadcast(head, owner(side));
    speeds[side] = head[0];
    transitions[side].resize(static_cast<std::size_t>(head[1]));
    for (const Transition& one : transitions[side]) {
      std::array<double, 2> modes{static_cast<double>(one.from), static_cast<double>(one.to)};
      ranks::broadcast(modes, owner(side));
      const auto name = [&](double mode) {
        return ends_[side]->law().modes[static_cast<std::size_t>(mode)].source.name;
      };
      events.push_back({time_.value, side, name(modes[0]), name(modes[1])});
    }
  }
  const Geometry before = stages_[0];
  set_speeds(0, speeds);
  change_frame(cells(), cells(), before.scale, before, stages_[0]);
  return events;
}

Frame Integrator::frame(double y) const {
  const Geometry& now = geometry();
  const double spread = now.right_speed - now.left_speed;
  return {.time = now.time,
          .x = y == 1 ? position(right_side) : now.left + now.length * y,
          .speed = y == 1 ? now.right_speed : now.left_speed + spread * y,
          .scale = now.scale,
          .stretch = spread / now.length};
}

State Integrator::conserved(std::int64_t j) const {
  State q{};
  for (int m = 0; m < system_->size(); ++m) q[m] = cells()[m][j] / geometry().scale;
  if (!system_->comoving()) return q;
  const std::int64_t cell = grid_->range().first + j;
  return system_->physical(q, frame(0.5 * (grid_->y(cell) + grid_->y(cell + 1))));
}

std::vector<double> Integrator::save() const {
  const System::Bounds& bounds = system_->tracer_bounds;
  std::vector<double> saved{time_.value,           time_.remainder,
                            geometry().left_speed, geometry().right_speed,
                            bounds.least,          bounds.most};
  for (const Compensated& x : positions_) saved.insert(saved.end(), {x.value, x.remainder});
  for (int side = 0; side < 2 && !plan_.periodic; ++side) {
    auto own = ends_[side]->save();
    for (int m = 0; m < system_->size(); ++m)
      own.insert(own.end(), {crossed_[side][m].value, crossed_[side][m].remainder});
    ranks::broadcast(own, owner(side));
    saved.insert(saved.end(), own.begin(), own.end());
  }
  return saved;
}

void Integrator::restore(std::span<const double> saved, int format) {
  const auto next = [&] {
    if (saved.empty()) throw InputError("the checkpoint does not fit this case");
    const double value = saved.front();
    saved = saved.subspan(1);
    return value;
  };
  time_ = {next(), next()};
  set_speeds(0, {next(), next()});
  system_->tracer_bounds = {next(), next()};
  for (Compensated& x : positions_) x = {next(), next()};
  Geometry& now = stages_[0];
  now.time = time_.value;
  now.left = position(left_side);
  now.length = position(right_side) - now.left;
  now.scale = now.length / (problem_.domain.right - problem_.domain.left);
  for (int side = 0; side < 2 && !plan_.periodic; ++side) {
    ends_[side]->restore(next, format, frame(side));
    for (int m = 0; m < system_->size(); ++m)
      crossed_[side][m] = format > 1 ? Compensated{next(), next()} : Compensated{};
  }
  if (!saved.empty()) throw InputError("the checkpoint does not fit this case");
}

}  // namespace brink
