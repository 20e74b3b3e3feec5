#include "io/time_loop.hpp"

#include <algorithm>

#include "io/stop_signals.hpp"

namespace brink {
namespace {

constexpr double default_checkpoint_seconds = 600;

/// The longest that a snapshot waits in memory, give or take a step.
constexpr double flush_every_seconds = 1;

/// A modest disk, assumed until a checkpoint has been timed.
constexpr double assumed_bytes_a_second = 1e8;

/// What a rank asks of the others through Simulation::step(). The largest wins.
enum Request : int { carry_on, flush, save, out_of_time, signalled /* plus the signal's number */ };

/// Reading the clock would show in the cost of a very short step, so those share a reading.
int steps_between_readings(std::int64_t cells) {
  constexpr std::int64_t cells_a_reading = 4000;
  return static_cast<int>(std::clamp<std::int64_t>(cells_a_reading / cells, 1, 16));
}

}  // namespace

TimeLoop::TimeLoop(Simulation& simulation, Recorder& recorder, Progress& progress,
                   const RunOptions& options, const Stopwatch& since_call, double earlier_seconds)
    : simulation_(simulation),
      recorder_(recorder),
      progress_(progress),
      options_(options),
      since_call_(since_call),
      earlier_seconds_(earlier_seconds),
      checkpoint_every_(
          simulation.problem().checkpoint_seconds.value_or(default_checkpoint_seconds)),
      next_flush_(flush_every_seconds),
      next_checkpoint_(checkpoint_every_) {}

int TimeLoop::timed_request() {
  const double seconds = watch_.seconds();
  progress_.update(seconds, simulation_.time(), simulation_.steps());
  if (options_.wall_seconds) {
    // Half of the time is for stepping, however slow the disk, or no attempt would get anywhere.
    const double reserve = std::min(stopping_seconds_, *options_.wall_seconds / 2);
    if (since_call_.seconds() + reserve >= *options_.wall_seconds) return out_of_time;
  }
  if (seconds >= next_checkpoint_) return save;
  return seconds >= next_flush_ && recorder_.snapshots_wait() ? flush : carry_on;
}

void TimeLoop::report_events() {
  const auto& events = simulation_.events();
  for (; events_reported_ < events.size(); ++events_reported_) {
    progress_.event(events[events_reported_], events_reported_ + 1);
  }
}

void TimeLoop::take_checkpoint() {
  const double before = watch_.seconds();
  recorder_.write_checkpoint(earlier_seconds_ + before);
  const double after = watch_.seconds();
  stopping_seconds_ = 2 * (after - before);
  next_checkpoint_ = after + checkpoint_every_;
  took_checkpoint_ = true;
}

void TimeLoop::record(int request) {
  const Stopwatch writing;
  recorder_.write_due();
  if (request == save) take_checkpoint();
  if (request == flush) {
    recorder_.flush();
    next_flush_ = watch_.seconds() + flush_every_seconds;
  }
  output_seconds_ += writing.seconds();
}

std::optional<std::string> TimeLoop::advance(double checkpoint_bytes) {
  const double end = simulation_.problem().time.end;
  const int stride = steps_between_readings(simulation_.problem().domain.cells);
  const bool keeps_time = ranks::first();
  stopping_seconds_ = checkpoint_bytes / assumed_bytes_a_second;
  events_reported_ = simulation_.steps() == 0 ? 0 : simulation_.events().size();
  progress_.begin(simulation_.time());
  if (options_.profile) simulation_.measure_costs();

  watch_ = Stopwatch();
  int request = carry_on;
  for (int until_reading = 1; simulation_.time() < end && request < out_of_time;) {
    request = carry_on;
    if (keeps_time && --until_reading == 0) {
      request = timed_request();
      until_reading = stride;
    }
    if (const int signal = StopSignals::received(); signal != 0) request = signalled + signal;
    request = simulation_.step(recorder_.limit(), request);
    report_events();

    const double now = simulation_.time();
    const bool asked = request == flush || request == save;
    if (now < end && (asked || recorder_.anything_due(now, simulation_.steps()))) record(request);
  }

  std::array<double, 1> seconds{watch_.seconds()};
  ranks::broadcast(seconds, 0);
  seconds_ = seconds[0];

  if (simulation_.time() >= end) return {};
  StopSignals::clear();
  if (request == out_of_time) return "the wall time is used up";
  return std::string("received ") + StopSignals::name(request - signalled);
}

LoopShares TimeLoop::shares() const {
  const Costs& costs = simulation_.costs();
  std::array<double, 4> parts{costs.cells, costs.ends, costs.communication, output_seconds_};
  ranks::sum(parts);
  const double measured = parts[0] + parts[1] + parts[2] + parts[3];
  const double total = std::max(measured, seconds_ * ranks::count());
  if (total == 0) return {.other = 1};
  return {parts[0] / total, parts[1] / total, parts[2] / total, parts[3] / total,
          1 - measured / total};
}

}  // namespace brink
