#include "solver/step_control.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace brink {
namespace {

constexpr double time_precision = std::numeric_limits<double>::epsilon();

/// A step that fails at this share of its natural length will fail at any.
constexpr double shortest_share = 1e-10;
/// The ends have met when the length is this share of the first. Steps shrink with the length, so
/// they would never quite meet.
constexpr double meeting_share = 1e-4;
/// A switch is located to this share of the step.
constexpr double switch_share = 1e-12;
/// Complex wave speeds need hundreds of steps to make round-off matter.
constexpr std::int64_t steps_an_audit = 16;

}  // namespace

StepControl::StepControl(const Case& problem, Network& network)
    : events(network.start()),
      problem_(problem),
      courant_(network.parts().plan.value().courant),
      network_(network),
      ceiling_(no_ceiling) {
  const Verdict verdict = network.survey();
  if (verdict.failed) {
    throw InputError(problem.initial_where,
                     fmt::format("at t = {:.6g}, {}", problem.time.start, network.failure()));
  }
  adopt(verdict);
}

double StepControl::longest_step(const Verdict& verdict) const {
  return 1 / std::max({verdict.crossing / courant_, verdict.decay, 1 / no_ceiling * 4});
}

/// Where nothing moves, as in a dry channel, the waves set no step; but one must not stride over
/// whatever the ends are about to do.
void StepControl::adopt(const Verdict& verdict) {
  constexpr double idle_steps = 1000;
  const double duration = problem_.time.end - problem_.time.start;
  longest_ = longest_step(verdict);
  if (std::min(longest_, cap_) > idle_steps * duration) longest_ = duration / idle_steps;
  margin_ = verdict.margin;
}

double StepControl::next_step() const {
  return std::min({safety * longest_, ceiling_, cap_, problem_.time.max_step.value_or(no_ceiling)});
}

void StepControl::fail(const std::string& cause) const {
  throw RunError(fmt::format("the run failed at t = {:.9g}, step {}\n{}",
                             network_.step().from.value, steps_ + 1, cause));
}

void StepControl::pace(int gained, int level, double cap, const std::string& why) {
  for (double* step : {&longest_, &ceiling_}) {
    if (*step < no_ceiling) *step = std::min(std::ldexp(*step, -gained), no_ceiling);
  }
  level_ = level;
  cap_ = cap;
  cap_cause_ = why;
}

void StepControl::audit(std::int64_t round) const try {
  network_.audit(round);
} catch (const RunError& error) {
  fail(error.what());
}

void StepControl::check_progress() {
  const double now = network_.step().from.value;
  try {
    network_.check_lengths(meeting_share);
  } catch (const RunError& error) {
    fail(error.what());
  }
  // An adaptive grid has leaves to look at only between its cycles.
  if (problem_.adapt.levels == 0 && steps_ % steps_an_audit == 0) audit(steps_ / steps_an_audit);
  // Steps far below the mean so far, with millions of them to go, are a blow-up and not a phase.
  constexpr double creeping_share = 1e-4;
  constexpr double hopeless_steps = 1e7;
  constexpr std::int64_t patience = 1000;
  const double dt = next_step();
  const double elapsed = now - problem_.time.start;
  const double coarse = std::ldexp(dt, level_);
  const bool creeping = coarse * static_cast<double>(steps_) < creeping_share * elapsed &&
                        coarse * hopeless_steps < problem_.time.end - now;
  creeping_steps_ = creeping ? creeping_steps_ + 1 : 0;
  if (creeping_steps_ > patience || dt < 4 * time_precision * elapsed || !(dt > 0)) {
    if (dt == cap_ && !cap_cause_.empty()) fail(cap_cause_);
    if (dt == ceiling_ && !last_failure_.empty()) fail(last_failure_);
    std::string ends;
    if (!problem_.network) {
      const Geometry& domain = network_.parts().reaches.front().reach.geometry();
      ends = fmt::format(", with the ends at x = {:.6g} and {:.6g}", domain.left,
                         domain.left + domain.length);
    }
    fail(fmt::format(
        "the time step has collapsed to {:.3g}{}: wave speeds or rates grow without bound", dt,
        ends));
  }
}

int StepControl::step(double limit, int request) {
  check_progress();
  const Compensated now = network_.step().from;
  const double remaining = (limit - now.value) - now.remainder;
  if (!(limit > now.value))
    throw RunError(fmt::format("cannot step from t = {} to {}", now.value, limit));
  double dt = std::min(next_step(), remaining);
  const double shortest =
      shortest_share * std::min(longest_, problem_.time.end - problem_.time.start);
  Verdict verdict;
  for (;;) {
    const Compensated reached = now.plus(dt);
    verdict = network_.attempt(
        dt, dt == remaining || reached.value >= limit ? Compensated{limit} : reached, request);
    if (!verdict.failed && dt <= longest_step(verdict)) break;
    ++rejected_;
    // The speeds met in a step that was far too long say little about the right one.
    dt = verdict.failed ? 0.5 * dt : std::max(safety * longest_step(verdict), 0.1 * dt);
    if (verdict.failed) {
      ceiling_ = dt;
      last_failure_ = network_.failure();
    }
    if (verdict.fatal || dt < shortest) {
      fail(verdict.failed ? last_failure_
                          : "the time step has collapsed: wave speeds or rates grow without bound");
    }
  }
  if (verdict.margin > 0) verdict = locate_switch(dt, verdict, request);
  network_.accept();
  ++steps_;
  adopt(verdict);
  ceiling_ = ceiling_ < longest_ ? 1.5 * ceiling_ : no_ceiling;
  if (verdict.new_mode) std::ranges::move(network_.new_modes(), std::back_inserter(events));
  if (verdict.margin > 0) take_switches();
  return verdict.request;
}

/// Finds the step at which the margin turns positive, by the Illinois form of false position on
/// whole steps, so that the time has the scheme's order. It leaves the network just beyond.
Verdict StepControl::locate_switch(double dt, Verdict beyond, int request) {
  const Compensated now = network_.step().from;
  const Compensated full = network_.step().until;
  const double tolerance = std::max(switch_share * dt, 2 * time_precision * std::abs(full.value));
  std::array<double, 2> steps{0, dt};
  std::array<double, 2> margins{std::min(margin_, 0.0), beyond.margin};
  int moved = -1;
  bool holds_beyond = true;
  for (int trial = 0; steps[1] - steps[0] > tolerance; ++trial) {
    // Bisection now and then bounds the work where the margin has kinks or jumps.
    const double width = steps[1] - steps[0];
    const double secant = margins[0] / (margins[0] - margins[1]);
    const double share = trial % 4 == 3 || !std::isfinite(secant) ? 0.5 : secant;
    const double guess =
        steps[0] + std::clamp(share * width, 0.5 * tolerance, width - 0.5 * tolerance);
    const Verdict verdict = network_.attempt(guess, now.plus(guess), request);
    holds_beyond = !verdict.failed && verdict.margin > 0;
    if (verdict.failed) break;
    const int side = holds_beyond ? 1 : 0;
    steps[side] = guess;
    margins[side] = verdict.margin;
    if (moved == side) margins[1 - side] *= 0.5;
    moved = side;
    if (holds_beyond) beyond = verdict;
  }
  return holds_beyond
             ? beyond
             : network_.attempt(steps[1], steps[1] == dt ? full : now.plus(steps[1]), request);
}

void StepControl::take_switches() {
  // Switches a few steps apart chatter; those a mere fraction of a step apart will never get on.
  constexpr std::int64_t rapid_steps = 3;
  constexpr double instant_share = 1e-6;
  constexpr std::int64_t instant_weight = 20;
  constexpr std::int64_t most_chatter = 1000;
  const double time = network_.step().from.value;
  const bool instant = !events.empty() && time - events.back().time < instant_share * longest_;
  const std::size_t earlier = events.size();
  try {
    for (Event& event : network_.take_switches()) events.push_back(std::move(event));
  } catch (const RunError& error) {
    fail(error.what());
  }
  // In a large network some node or other may switch at every step.
  constexpr std::size_t recent = 8;
  const auto before = std::span(events).first(earlier).last(std::min(recent, earlier));
  const bool repeats =
      !problem_.network ||
      (events.size() > earlier && std::ranges::count(before, events.back().node, &Event::node) > 0);
  chatter_ = steps_ - step_of_last_switch_ > rapid_steps || !repeats
                 ? 0
                 : chatter_ + (instant ? instant_weight : 1);
  step_of_last_switch_ = steps_;
  if (chatter_ > most_chatter) {
    std::set<std::string> modes;
    for (std::size_t k = events.size() - std::min(recent, events.size()); k < events.size(); ++k) {
      if (events[k].place() == events.back().place()) modes.insert("'" + events[k].to + "'");
    }
    fail(
        fmt::format("{} switches endlessly between the modes {}\n  hint: leave a gap between the "
                    "condition that enters a mode and the one that leaves it",
                    events.back().place(), fmt::join(modes, " and ")));
  }
  const Verdict verdict = network_.survey();
  if (verdict.failed) fail(network_.failure());
  adopt(verdict);
}

std::vector<double> StepControl::save() const {
  std::vector<double> saved{longest_, ceiling_, std::max(margin_, -no_ceiling)};
  for (const std::int64_t count :
       {steps_, rejected_, creeping_steps_, step_of_last_switch_, chatter_}) {
    saved.push_back(static_cast<double>(count));
  }
  return saved;
}

void StepControl::restore(std::span<const double> saved) {
  auto next = saved.begin();
  for (double* value : {&longest_, &ceiling_, &margin_}) *value = *next++;
  for (std::int64_t* count :
       {&steps_, &rejected_, &creeping_steps_, &step_of_last_switch_, &chatter_}) {
    *count = static_cast<std::int64_t>(*next++);
  }
}

}  // namespace brink
