// One attempt at a step of the cells and the ends.

#include <algorithm>
#include <cmath>

#include "solver/network.hpp"

namespace brink {
namespace {

constexpr double absent = -std::numeric_limits<double>::infinity();

std::array<double, 2> speeds_of(const Geometry& geometry) {
  return {geometry.left_speed, geometry.right_speed};
}

}  // namespace

void Integrator::lap(double& account) {
  if (!timed) return;
  const auto now = std::chrono::steady_clock::now();
  account += std::chrono::duration<double>(now - lap_start_).count();
  lap_start_ = now;
}

Rows Integrator::nearest(const Rows& rows, int side) const {
  return side == left_side ? rows : shifted(rows, system_->size(), grid_->range().count - 1);
}

void Integrator::observe(int s, const Rows& rows, const Geometry& geometry) {
  for (int side = 0; side < 2; ++side) {
    if (owns(side)) observe(side, s, nearest(rows, side), geometry);
  }
}

void Integrator::observe(int side, int s, const Rows& near, const Geometry& geometry) {
  const double x = s == 0 ? position(side) : positions_[side].plus(shifts_[s][side]).value;
  owned_[side]->observe(s, geometry, x, near);
}

void Integrator::set_speeds(int s, const std::array<double, 2>& speeds) {
  stages_[s].left_speed = speeds[0];
  stages_[s].right_speed = speeds[1];
}

/// Moves the ends to stage s by the same rule as the cells, which keeps a uniform state uniform.
/// Their speeds there are provisional: what the rule gives without acceleration.
void Integrator::place(int s) {
  const Stage& rule = tableau_.stages[s - 1];
  Geometry& geometry = stages_[s];
  geometry = stages_[s - 1];
  geometry.time = tableau_.time(s) == 1 ? until_.value : time_.plus(tableau_.time(s) * dt_).value;
  if (!moves_) return;
  const auto blend = [&](double first, double remembered, double euler) {
    const double base = rule.recall == 0 ? first : first + rule.recall * (remembered - first);
    return rule.keep == 1 ? euler : base + rule.keep * (euler - base);
  };
  std::array<double, 2> speeds = speeds_of(geometry);
  std::array<double, 2> x{};
  for (int side = 0; side < 2; ++side) {
    shifts_[s][side] = blend(0, shifts_[tableau_.remembered][side],
                             shifts_[s - 1][side] + rule.euler * dt_ * speeds[side]);
    x[side] = positions_[side].plus(shifts_[s][side]).value;
    speeds[side] = blend(speeds_of(stages_[0])[side], speeds_of(stages_[tableau_.remembered])[side],
                         speeds[side]);
  }
  set_speeds(s, speeds);
  geometry.left = x[0];
  geometry.length = x[1] - x[0];
  geometry.scale = geometry.length / (problem_.domain.right - problem_.domain.left);
  if (!(geometry.length > 0) && swept_.pace.sound) swept_ = {{.sound = false}, "the ends meet"};
}

void Integrator::share_speeds(int s) {
  if (!moves_) return;
  std::array<double, 2> speeds{absent, absent};
  for (int side = 0; side < 2; ++side) {
    if (owns(side)) speeds[side] = owned_[side]->speed(s);
  }
  ranks::max(speeds);
  set_speeds(s, speeds);
  lap(costs.communication);
}

void Integrator::step_ends(int s) {
  for (End* end : owned_) {
    if (end != nullptr) end->stage(s);
  }
  lap(costs.ends);
}

/// Stage s as one tile, with its ends closed.
Tile Integrator::tile(int s, const Rows& in, const Rows& out) {
  Tile stage{.in = in,
             .base = cells(),
             .out = out,
             .geometry = stages_[s],
             .dt = tableau_.stages[s].euler * dt_,
             .keep = tableau_.stages[s].keep,
             .reconstruction = plan_.scheme.reconstruction,
             .theta = plan_.scheme.theta,
             .between_ends = plan_.periodic ? 0 : grid_->cells()};
  for (int side = 0; side < 2; ++side) {
    if (!owns(side)) continue;
    fluxes_[s][side] = owned_[side]->close(s, nearest(in, side));
    stage.ends[side] = &fluxes_[s][side];
  }
  return stage;
}

void Integrator::sweep(const Tile& stage, const FusedStage* second) {
  lap(costs.ends);
  halo_->wait(stage.in);
  lap(costs.communication);
  SweepResult result = sweep_->run(stage, second);
  swept_.pace.crossing = std::max(swept_.pace.crossing, result.pace.crossing);
  swept_.pace.decay = std::max(swept_.pace.decay, result.pace.decay);
  if (swept_.pace.sound && !result.pace.sound) {
    swept_.pace.sound = false;
    swept_.fault = std::move(result.fault);
  }
  lap(costs.cells);
}

/// Comoving momentum is relative to the grid, so it changes when the grid's speed does.
void Integrator::change_frame(const Rows& rows, const Rows& depths, double scale,
                              const Geometry& from, const Geometry& to) {
  if (!moves_ || !system_->comoving()) return;
  const double left = scale * (to.left_speed - from.left_speed);
  const double spread = scale * (to.right_speed - from.right_speed) - left;
  const ranks::Range range = grid_->range();
  const double* faces = grid_->faces();
  for (std::int64_t j = 0; j < range.count; ++j) {
    const double y = faces != nullptr
                         ? 0.5 * (faces[j] + faces[j + 1])
                         : (static_cast<double>(range.first + j) + 0.5) * grid_->spacing();
    rows[1][j] -= depths[0][j] * (left + spread * y);
  }
}

/// Shows each end its first stage before the cells take theirs. Characteristic equations do not
/// read the cells that a stage leads to. A Riemann problem does, so those few are stepped early.
void Integrator::look_ahead(const Tile& stage) {
  for (int side = 0; side < 2; ++side) {
    if (!owns(side)) continue;
    std::optional<Rows> stepped;
    if (owned_[side]->finite()) {
      halo_->wait(stage.in);
      stepped = sweep_->peek(stage, side, owned_[side]->cells_read());
    }
    observe(side, 1, stepped.value_or(nearest(cells(), side)), stages_[1]);
  }
}

/// Two stages, or MUSCL-Hancock's one, in a single pass over the cells.
void Integrator::one_pass() {
  result_ = 1 - current_;
  const Rows& out = buffers_[result_];
  halo_->post(cells());
  lap(costs.communication);
  place(1);
  Tile stage = tile(0, cells(), out);
  stage.predict = plan_.scheme.stepping == Stepping::hancock;
  look_ahead(stage);
  step_ends(0);
  share_speeds(1);
  place(2);
  if (stage.predict) {
    stage.geometry.left_speed = 0.5 * (stages_[0].left_speed + stages_[1].left_speed);
    stage.geometry.right_speed = 0.5 * (stages_[0].right_speed + stages_[1].right_speed);
    for (int side = 0; side < 2; ++side) {
      if (!owns(side)) continue;
      const State later = owned_[side]->flux(1).flux;
      State& flux = fluxes_[0][side].flux;
      for (int m = 0; m < system_->size(); ++m) flux[m] = 0.5 * (flux[m] + later[m]);
      fluxes_[1][side] = fluxes_[0][side];
    }
    sweep(stage);
    Geometry predicted = stages_[1];
    predicted.scale = stages_[2].scale;
    observe(1, out, predicted);
  } else {
    fused_.geometry = stages_[1];
    fused_.keep = tableau_.stages[1].keep;
    sweep(stage, &fused_);
  }
  observe(2, out, stages_[2]);
  step_ends(1);
}

int Integrator::spare_buffer(int in, int remembered) const {
  int spare = 0;
  while (spare == current_ || spare == in || spare == remembered) ++spare;
  return spare;
}

void Integrator::stage_by_stage() {
  int remembered = current_;
  result_ = current_;
  for (int s = 0; s < tableau_.size(); ++s) {
    last_input_ = result_;
    if (s == tableau_.remembered) remembered = last_input_;
    result_ = spare_buffer(last_input_, remembered);
    const Rows& in = buffers_[last_input_];
    const Rows& out = buffers_[result_];
    halo_->post(in);
    lap(costs.communication);
    Tile stage = tile(s, in, out);
    if (const double recall = tableau_.stages[s].recall; recall != 0) {
      stage.base = buffers_[remembered];
      const std::int64_t count = grid_->range().count;
      for (int m = 0; m < system_->size(); ++m) {
        const double* first = cells()[m];
        double* base = stage.base[m];
#pragma omp parallel for simd schedule(static) if (parallel : count > 10000)
        for (std::int64_t j = 0; j < count; ++j) base[j] = first[j] + recall * (base[j] - first[j]);
      }
    }
    sweep(stage);
    place(s + 1);
    observe(s + 1, out, stages_[s + 1]);
    step_ends(s);
    unaccelerated_ = stages_[s + 1];
    if (s + 1 == tableau_.size()) break;
    share_speeds(s + 1);
    if (!system_->comoving()) continue;
    change_frame(out, in, stages_[s].scale, unaccelerated_, stages_[s + 1]);
    observe(s + 1, out, stages_[s + 1]);
    lap(costs.cells);
  }
}

/// An end whose characteristic equations did not serve has the step taken again, in finite form.
Verdict Integrator::attempt(double dt, Compensated until, int request) {
  if (timed) lap_start_ = std::chrono::steady_clock::now();
  dt_ = dt;
  until_ = until;
  Verdict verdict = take_step(false, request);
  while (verdict.again) verdict = take_step(true, request);
  return verdict;
}

Verdict Integrator::take_step(bool again, int request) {
  swept_.pace = {};
  observe(0, cells(), stages_[0]);
  for (End* end : owned_) {
    if (end != nullptr) end->begin(dt_, again);
  }
  lap(costs.ends);
  if (plan_.one_pass) {
    one_pass();
  } else {
    stage_by_stage();
  }
  std::array<EndReport, 2> reports;
  for (int side = 0; side < 2; ++side) {
    if (owns(side)) reports[side] = owned_[side]->finish();
  }
  lap(costs.ends);
  return agree(reports, tableau_.size(), request);
}

Verdict Integrator::survey() {
  dt_ = 0;
  swept_.pace = {};
  observe(0, cells(), stages_[0]);
  std::array<EndReport, 2> reports;
  for (int side = 0; side < 2; ++side) {
    if (!owns(side)) continue;
    owned_[side]->begin(0, false);
    reports[side] = owned_[side]->report();
  }
  halo_->post(cells());
  sweep(tile(0, cells(), buffers_[spare_buffer(current_, current_)]));
  const Verdict verdict = agree(reports, 0, 0);
  system_->tracer_bounds = tracer_bounds_;
  return verdict;
}

/// The step's one reduction. It also gives every rank the ends' speeds at stage s.
Verdict Integrator::agree(const std::array<EndReport, 2>& reports, int s, int request) {
  enum { crossing, decay, switching, trouble, wish, news, least, most, speed, count = speed + 2 };
  const System::Bounds& bounds = system_->tracer_bounds;
  std::array<double, count> all{swept_.pace.crossing,
                                swept_.pace.decay,
                                absent,
                                swept_.pace.sound ? 0.0 : double{Failure::shorter_step},
                                static_cast<double>(request),
                                0,
                                -bounds.least,
                                bounds.most,
                                absent,
                                absent};
  const auto raise = [&](int k, double value) { all[k] = std::max(all[k], value); };
  for (int side = 0; side < 2; ++side) {
    if (!owns(side)) continue;
    const EndReport& report = reports[side];
    raise(crossing, report.pace.crossing);
    raise(decay, report.pace.decay);
    raise(switching, report.margin);
    raise(news, report.new_mode ? 1 : 0);
    if (const auto& failure = owned_[side]->failure()) raise(trouble, failure->remedy);
    if (report.tracer) {
      raise(least, -*report.tracer);
      raise(most, *report.tracer);
    }
    all[speed + side] = owned_[side]->speed(s);
  }
  ranks::max(all);
  if (moves_) set_speeds(s, {all[speed], all[speed + 1]});
  tracer_bounds_ = {-all[least], all[most]};
  lap(costs.communication);
  return {.crossing = all[crossing],
          .decay = all[decay],
          .margin = all[switching],
          .failed = all[trouble] > 0,
          .again = all[trouble] == double{Failure::finite_form},
          .fatal = all[trouble] == double{Failure::none},
          .new_mode = all[news] > 0,
          .request = static_cast<int>(all[wish])};
}

/// Combines the stages' fluxes as the cells did.
void Integrator::add_crossed(int side) {
  for (int m = 0; m < system_->size(); ++m) {
    double sum = 0;
    double remembered = 0;
    for (int s = 0; s < tableau_.size(); ++s) {
      const Stage& rule = tableau_.stages[s];
      if (s == tableau_.remembered) remembered = sum;
      const Frame at{.speed = speeds_of(stages_[s])[side], .scale = stages_[s].scale};
      const State& stored = fluxes_[s][side].flux;
      const double flux = system_->comoving() ? system_->physical(stored, at)[m] : stored[m];
      const double base = rule.recall * remembered;
      sum = base + rule.keep * (sum + rule.euler * dt_ * flux - base);
    }
    crossed_[side][m] = crossed_[side][m].plus(sum);
  }
}

void Integrator::accept() {
  const int last = tableau_.size();
  change_frame(buffers_[result_], buffers_[last_input_], stages_[last - 1].scale, unaccelerated_,
               stages_[last]);
  current_ = result_;
  system_->after_step(cells(), grid_->range().count);
  system_->tracer_bounds = tracer_bounds_;
  time_ = until_;
  for (int side = 0; side < 2; ++side) {
    if (moves_) positions_[side] = positions_[side].plus(shifts_[last][side]);
    if (!owns(side)) continue;
    add_crossed(side);
    owned_[side]->accept();
  }
  stages_[0] = stages_[last];
  lap(costs.cells);
}

/// An end's failure spoils the cells next to it, so it is the one to report.
std::string Integrator::failure() const {
  std::string cause;
  for (const End* end : owned_) {
    if (end != nullptr && end->failure() && cause.empty()) cause = end->failure()->cause;
  }
  for (const std::string& own : {cause, swept_.pace.sound ? std::string() : swept_.fault}) {
    try {
      ranks::together([&] {
        if (!own.empty()) throw RunError(own);
      });
    } catch (const RunError& first) {
      return first.what();
    }
  }
  return {};
}

}  // namespace brink
