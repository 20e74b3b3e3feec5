#include "run/time_loop.hpp"

#include <algorithm>

#include "run/stop_signals.hpp"

namespace brink {
namespace {

constexpr double default_checkpoint_seconds = 600;

/// A modest disk, assumed until a checkpoint has been timed.
constexpr double assumed_bytes_a_second = 1e8;

/// What a rank asks of the others through Simulation::step(). The largest wins. A signal is sent
/// as `signalled` plus its number.
enum Request : int { carry_on, attend, save, out_of_time, interrupted, signalled };

/// Reading the clock would show in the cost of a very short step, so those share a reading.
int steps_between_readings(const Case& problem) {
  const std::int64_t cells = problem.domain.cells << problem.adapt.levels;
  constexpr std::int64_t cells_a_reading = 4000;
  return static_cast<int>(std::clamp<std::int64_t>(cells_a_reading / cells, 1, 16));
}

std::string take_reason(int request) {
  StopSignals::clear();
  if (request == out_of_time) return "the wall time is used up";
  if (request == interrupted) return "interrupted";
  return std::string("received ") + StopSignals::name(request - signalled);
}

}  // namespace

std::optional<std::string> Deadline::passed(const Communicator& ranks) const {
  double request = wall_seconds && since_call.seconds() >= *wall_seconds ? out_of_time : carry_on;
  if (const int signal = StopSignals::received(); signal != 0) request = signalled + signal;
  ranks.max(std::span(&request, 1));
  if (static_cast<int>(request) == carry_on) return {};
  return take_reason(static_cast<int>(request));
}

Lookout::Lookout(const Simulation& simulation, Watcher* watcher)
    : simulation_(simulation),
      watcher_(watcher),
      stride_(steps_between_readings(simulation.problem())) {}

bool Lookout::wants_stop() {
  if (watcher_ == nullptr || --until_reading_ > 0) return false;
  until_reading_ = stride_;
  if (since_look_.seconds() < Watcher::seconds_between_looks) return false;
  const bool goes_on = watcher_->look(simulation_);
  since_look_ = Stopwatch();
  return !goes_on;
}

TimeLoop::TimeLoop(Simulation& simulation, LoopWork& work, const Deadline& deadline,
                   double earlier_seconds)
    : simulation_(simulation),
      work_(work),
      deadline_(deadline),
      earlier_seconds_(earlier_seconds),
      checkpoint_every_(
          simulation.problem().checkpoint_seconds.value_or(default_checkpoint_seconds)),
      next_checkpoint_(checkpoint_every_) {}

int TimeLoop::timed_request() {
  const double seconds = watch_.seconds();
  const bool wants_attention = work_.watch(seconds);
  if (const auto wall = deadline_.wall_seconds) {
    // Half of the time is for stepping, however slow the disk, or no attempt would get anywhere.
    const double reserve = std::min(stopping_seconds_, *wall / 2);
    if (deadline_.since_call.seconds() + reserve >= *wall) return out_of_time;
  }
  if (seconds >= next_checkpoint_) return save;
  return wants_attention ? attend : carry_on;
}

void TimeLoop::take_checkpoint() {
  const double before = watch_.seconds();
  work_.write_checkpoint(earlier_seconds_ + before);
  const double after = watch_.seconds();
  stopping_seconds_ = 2 * (after - before);
  next_checkpoint_ = after + checkpoint_every_;
  took_checkpoint_ = true;
}

void TimeLoop::record(int request) {
  const Stopwatch writing;
  work_.write_due();
  if (request == save) take_checkpoint();
  if (request == attend) work_.attend(watch_.seconds());
  output_seconds_ += writing.seconds();
}

std::optional<std::string> TimeLoop::advance(double checkpoint_bytes) {
  const double end = simulation_.problem().time.end;
  const int stride = steps_between_readings(simulation_.problem());
  const bool keeps_time = simulation_.communicator().first();
  stopping_seconds_ = checkpoint_bytes / assumed_bytes_a_second;

  watch_ = Stopwatch();
  Lookout lookout(simulation_, deadline_.watcher);
  int request = carry_on;
  for (int until_reading = 1; simulation_.time() < end && request < out_of_time;) {
    request = carry_on;
    if (keeps_time && --until_reading == 0) {
      request = timed_request();
      until_reading = stride;
    }
    if (lookout.wants_stop()) request = interrupted;
    if (const int signal = StopSignals::received(); signal != 0) request = signalled + signal;
    request = simulation_.step(work_.limit(), request);
    const bool due = work_.stepped() || request == attend || request == save;
    if (due && simulation_.time() < end) record(request);
  }

  seconds_ = watch_.seconds();
  simulation_.communicator().broadcast(std::span(&seconds_, 1), 0);

  if (simulation_.time() >= end) return {};
  return take_reason(request);
}

LoopShares TimeLoop::shares() const {
  const Costs& costs = simulation_.costs();
  std::array<double, 4> parts{costs.cells, costs.ends, costs.communication, output_seconds_};
  simulation_.communicator().sum(parts);
  const double measured = parts[0] + parts[1] + parts[2] + parts[3];
  const double total = std::max(measured, seconds_ * simulation_.communicator().count());
  if (total == 0) return {.other = 1};
  return {parts[0] / total, parts[1] / total, parts[2] / total, parts[3] / total,
          1 - measured / total};
}

}  // namespace brink
