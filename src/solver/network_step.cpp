// One attempt at a step of the whole network.

#include <algorithm>
#include <limits>

#include "solver/network.hpp"

namespace brink {
namespace {

/// The ranks share values by taking maxima, to which a rank that lacks one gives this.
constexpr double absent = -std::numeric_limits<double>::infinity();

/// The start of a step's one reduction. Each reach's bounds follow, then each junction's speed.
enum Shared { crossing, decay, switching, trouble, wish, news, first_bound };

}  // namespace

void Network::begin(bool again) {
  for (Reach& reach : reaches_) reach.begin();
  for (Node& node : nodes_) {
    if (node.mine) node.junction->begin(step_.dt, again);
  }
}

void Network::step_junctions(int s) {
  for (Node& node : nodes_) {
    if (node.mine) node.junction->stage(s);
  }
  step_.lap(&Costs::ends);
}

/// Every rank needs the speeds of a reach's ends at stage s, since they set those of its faces.
void Network::share_speeds(int s) {
  if (std::ranges::none_of(reaches_, &Reach::moves)) return;
  shared_.clear();
  for (Node& node : nodes_) shared_.push_back(node.mine ? node.junction->speed(s) : absent);
  ranks_.max(shared_);
  auto speed = shared_.begin();
  for (Node& node : nodes_) node.reach.set_speed(s, node.side, *speed++);
  step_.lap(&Costs::communication);
}

/// A junction whose characteristic equations did not serve has the step taken again, in finite
/// form.
Verdict Network::attempt(double dt, Compensated until, int request) {
  if (step_.timed) step_.lap_start = std::chrono::steady_clock::now();
  step_.dt = dt;
  step_.until = until;
  const int stages = step_.tableau.size();
  for (bool again = false;; again = true) {
    begin(again);
    step_.lap(&Costs::ends);
    if (one_pass_) {
      for (Reach& reach : reaches_) reach.open_pass();
      step_junctions(0);
      share_speeds(1);
      for (Reach& reach : reaches_) reach.finish_pass();
      step_junctions(1);
    }
    for (int s = 0; s < stages && !one_pass_; ++s) {
      for (Reach& reach : reaches_) reach.take_stage(s);
      step_junctions(s);
      if (s + 1 == stages) break;  // The last speeds come with the verdict.
      share_speeds(s + 1);
      for (Reach& reach : reaches_) reach.follow_stage(s);
    }
    if (const Verdict verdict = agree(stages, request); !verdict.again) return verdict;
  }
}

Verdict Network::survey() {
  step_.dt = 0;
  begin(false);
  for (Reach& reach : reaches_) reach.survey();
  const Verdict verdict = agree(0, 0);
  widen_bounds();
  return verdict;
}

/// Has the junctions report on stage s, the first or the last, and makes the step's one reduction.
Verdict Network::agree(int s, int request) {
  shared_.assign({0, 0, absent, 0, static_cast<double>(request), 0});
  const auto raise = [&](std::size_t k, double value) { shared_[k] = std::max(shared_[k], value); };
  const auto count = [&](const Pace& pace) {
    raise(crossing, pace.crossing);
    raise(decay, pace.decay);
    if (!pace.sound) raise(trouble, Failure::shorter_step);
  };
  for (const Reach& reach : reaches_) {
    count(reach.swept().pace);
    shared_.insert(shared_.end(), {-reach.system().bounds.least, reach.system().bounds.most});
  }
  const std::size_t first_speed = shared_.size();
  for (Node& node : nodes_) {
    shared_.push_back(absent);
    if (!node.mine) continue;
    Junction& junction = *node.junction;
    const EndReport report = s == 0 ? junction.report() : junction.finish();
    count(report.pace);
    raise(switching, report.margin);
    raise(news, report.new_mode ? 1 : 0);
    if (const auto& failure = junction.failure()) raise(trouble, failure->remedy);
    if (const auto value = report.bounded) {
      raise(first_bound + 2 * node.reach_number, -*value);
      raise(first_bound + 2 * node.reach_number + 1, *value);
    }
    shared_.back() = junction.speed(s);
  }
  step_.lap(&Costs::ends);
  ranks_.max(shared_);
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    if (nodes_[k].reach.moves())
      nodes_[k].reach.set_speed(s, nodes_[k].side, shared_[first_speed + k]);
  }
  step_.lap(&Costs::communication);
  return {.crossing = shared_[crossing],
          .decay = shared_[decay],
          .margin = shared_[switching],
          .failed = shared_[trouble] > 0,
          .again = shared_[trouble] == double{Failure::finite_form},
          .fatal = shared_[trouble] == double{Failure::none},
          .new_mode = shared_[news] > 0,
          .request = static_cast<int>(shared_[wish])};
}

/// To those of the last verdict.
void Network::widen_bounds() {
  const double* next = &shared_[first_bound];
  for (Reach& reach : reaches_) {
    reach.system().bounds = {-next[0], next[1]};
    next += 2;
  }
}

void Network::accept() {
  for (Reach& reach : reaches_) reach.accept();
  for (Node& node : nodes_) {
    if (node.mine) node.junction->accept();
  }
  widen_bounds();
  step_.from = step_.until;
  step_.lap(&Costs::cells);
}

/// A junction's failure spoils the cells next to it, so it is the one to report.
std::string Network::failure() const try {
  ranks_.together([&] {
    for (const Node& node : nodes_) {
      const auto& failure = node.junction->failure();
      if (node.mine && failure && !failure->cause.empty()) throw RunError(failure->cause);
    }
  });
  ranks_.together([&] {
    for (const Reach& reach : reaches_) {
      if (!reach.swept().pace.sound) throw RunError(reach.swept().fault);
    }
  });
  return {};
} catch (const RunError& first) {
  return first.what();
}

}  // namespace brink
