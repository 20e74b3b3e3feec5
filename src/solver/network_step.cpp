// One attempt at a step of the whole network.

#include <omp.h>

#include <algorithm>
#include <limits>

#include "solver/network.hpp"

namespace brink {
namespace {

/// The ranks share values by taking maxima, to which a rank that lacks one gives this.
constexpr double absent = -std::numeric_limits<double>::infinity();

/// The start of a step's one reduction. The speed of each node that moves follows.
enum Shared { crossing, decay, switching, trouble, wish, news, lowest, highest, first_speed };

}  // namespace

template <class Work>
void Network::for_each_in_turn(const Work& work) {
  for (Reach* reach : in_turn_) work(*reach);
  for (Convoy& convoy : convoys_) work(convoy);
  for (Reach* reach : together_) work(*reach);
}

template <class Work>
void Network::for_reaches(const Work& work) {
  for (Reach* reach : in_turn_) work(*reach);
  if (together_.empty() && convoys_.empty()) return;
  const double start = threads_ > 1 ? ThreadWatch::seconds() : 0;
  if (threads_ == 1 || !watch_.wants_threads(start)) {
    for (Convoy& convoy : convoys_) work(convoy);
    for (Reach* reach : together_) work(*reach);
    return;
  }
  double busy = 0;
#pragma omp parallel num_threads(threads_) reduction(+ : busy)
  {
    const double begun = ThreadWatch::seconds();
#pragma omp for schedule(guided) nowait
    for (Convoy& convoy : convoys_) work(convoy);
#pragma omp for schedule(guided) nowait
    for (Reach* reach : together_) work(*reach);
    busy = ThreadWatch::seconds() - begun;
  }
  watch_.record(start, ThreadWatch::seconds(), busy);
  step_.lap(&Costs::cells);
}

void Network::observe() {
  for_each_in_turn([](auto& reach) { reach.begin(); });
  parts_.exchange.gather(0);
}

void Network::show_cells() {
  calm_.disband();
  observe();
}

void Network::begin(bool again) {
  observe();
  calm_.begin();
  for (Node* node : calm_.alone()) node->begin(step_.dt, again);
  parts_.exchange.scatter(0);
}

void Network::step_nodes(int s) {
  parts_.exchange.gather(s + 1);
  if (!parts_.exchange.idle()) step_.lap(&Costs::communication);
  calm_.stage(s);
  for (Node* node : calm_.alone()) node->stage(s);
  step_.lap(&Costs::ends);
}

void Network::take_speeds(int s, const double* speeds) {
  for (const Mover& mover : parts_.movers) {
    for (const auto& [reach, side] : mover.ends) reach->set_speed(s, side, *speeds);
    ++speeds;
  }
}

/// Every rank of a reach needs the speeds of its ends at stage s, since they set its faces'.
void Network::share_speeds(int s) {
  if (parts_.movers.empty()) return;
  shared_.clear();
  for (const Mover& mover : parts_.movers)
    shared_.push_back(mover.node != nullptr ? mover.node->speed(s) : absent);
  Reach* const whole = halos_ride_ ? &parts_.reaches.front().reach : nullptr;
  if (halos_ride_) whole->halo().load(whole->cells(), shared_);
  ranks_.max(shared_);
  if (halos_ride_) whole->halo().unload(&shared_[parts_.movers.size()]);
  take_speeds(s, shared_.data());
  step_.lap(&Costs::communication);
}

/// An end whose characteristic equations did not serve has the step taken again, in finite form.
Verdict Network::attempt(double dt, Compensated until, int request) {
  step_.restart_laps();
  step_.dt = dt;
  step_.until = until;
  const int stages = step_.tableau.size();
  for (bool again = false;; again = true) {
    calm_.assemble(again);
    begin(again);
    step_.lap(&Costs::ends);
    if (one_pass_) {
      for_reaches([this](auto& reach) { reach.open_pass(!halos_ride_); });
      step_nodes(0);
      share_speeds(1);
      parts_.exchange.scatter(1);
      for_reaches([](auto& reach) { reach.finish_pass(); });
      step_nodes(1);
    }
    for (int s = 0; s < stages && !one_pass_; ++s) {
      for_reaches([s](auto& reach) { reach.take_stage(s); });
      step_nodes(s);
      if (s + 1 == stages) break;  // The last speeds come with the verdict.
      if (!parts_.movers.empty()) {
        share_speeds(s + 1);
        for (HeldReach& held : parts_.reaches) held.reach.follow_stage(s);
        parts_.exchange.gather(s + 1);
      }
      parts_.exchange.scatter(s + 1);
    }
    if (const Verdict verdict = agree(stages, request); !verdict.again) return verdict;
  }
}

Verdict Network::survey() {
  step_.dt = 0;
  calm_.disband();
  begin(false);
  for_reaches([](auto& reach) { reach.survey(); });
  const Verdict verdict = agree(0, 0);
  widen_bounds();
  return verdict;
}

/// Has the nodes report on stage s, the first or the last, and makes the step's one reduction.
Verdict Network::agree(int s, int request) {
  shared_.assign({0, 0, absent, 0, static_cast<double>(request), 0, absent, absent});
  const auto raise = [&](std::size_t k, double value) { shared_[k] = std::max(shared_[k], value); };
  const auto count = [&](const Pace& pace) {
    raise(crossing, pace.crossing);
    raise(decay, pace.decay);
    if (!pace.sound) raise(trouble, Failure::shorter_step);
  };
  const auto include = [&](const Bounds& bounds) {
    raise(lowest, -bounds.least);
    raise(highest, bounds.most);
  };
  for_each_in_turn([&](const auto& reach) { count(reach.pace()); });
  if (!bounded_.empty()) include(bounded_[0]->bounds);
  count(calm_.finish());
  for (Node* node : calm_.alone()) {
    const EndReport report = s == 0 ? node->report() : node->finish();
    count(report.pace);
    raise(switching, report.margin);
    raise(news, report.new_mode ? 1 : 0);
    if (const auto& failure = node->failure()) raise(trouble, failure->remedy);
    if (report.bounded) include(*report.bounded);
  }
  for (const Mover& mover : parts_.movers)
    shared_.push_back(mover.node != nullptr ? mover.node->speed(s) : absent);
  step_.lap(&Costs::ends);
  ranks_.max(shared_);
  take_speeds(s, shared_.data() + first_speed);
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
  for (System* system : bounded_) system->bounds = {-shared_[lowest], shared_[highest]};
}

void Network::accept() {
  for_each_in_turn([](auto& reach) { reach.accept(); });
  calm_.accept();
  for (Node* node : calm_.alone()) node->accept();
  widen_bounds();
  step_.from = step_.until;
  step_.lap(&Costs::cells);
}

}  // namespace brink
