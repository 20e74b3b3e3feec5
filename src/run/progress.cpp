#include "run/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "run/readable.hpp"
#include "systems/modes.hpp"

namespace brink {
namespace {

constexpr double bar_seconds = 0.2;
constexpr double first_line_seconds = 10;
constexpr double longest_silence_seconds = 600;
constexpr int most_events_told = 20;

bool is_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// A log that cannot be written must not end the run.
void put(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

bool is_power_of_ten(std::size_t number) {
  while (number >= 10 && number % 10 == 0) number /= 10;
  return number == 1;
}

}  // namespace

Progress::Progress(const Communicator& ranks, const TimeSpan& span, bool quiet, Watcher* watcher)
    : span_(span),
      watcher_(watcher),
      first_rank_(ranks.first()),
      shown_(first_rank_ && !quiet),
      // Two bars would share a line, so only a run on all of the job's ranks draws one.
      terminal_(is_terminal() && ranks.count() == Communicator().count()),
      next_update_(terminal_ ? bar_seconds : first_line_seconds) {}

Progress::~Progress() { erase_bar(); }

void Progress::erase_bar() {
  if (bar_drawn_) static_cast<void>(std::fputs("\r\033[K", stderr));
  bar_drawn_ = false;
}

void Progress::show(double seconds, double time, std::int64_t steps) {
  const double done = (time - span_.start) / (span_.end - span_.start);
  std::string line = fmt::format("{:3.0f}%  t = {:.6g}  step {}", 100 * done, time, steps);
  if (time > first_time_) {
    const double left = seconds * (span_.end - time) / (time - first_time_);
    line += fmt::format("  {} left", readable_duration(left));
  }
  if (!terminal_) {
    put(line + "\n");
    next_update_ = seconds + std::min(seconds, longest_silence_seconds);
    return;
  }
  constexpr int width = 24;
  const int filled = std::clamp(static_cast<int>(done * width), 0, width);
  line = fmt::format("[{:<{}}] {}", std::string(filled, '#'), width, line);
  put("\r" + line.substr(0, terminal_columns() - 1) + "\033[K");
  bar_drawn_ = true;
  next_update_ = seconds + bar_seconds;
}

void Progress::tell(const std::string& line) {
  erase_bar();
  if (watcher_ != nullptr) {
    watcher_->say(line);
  } else {
    put(line + "\n");
  }
}

void Progress::say(const std::string& line) {
  if (shown_) tell(line);
}

void Progress::warn(const std::string& line) {
  if (first_rank_) tell("warning: " + line);
}

void Progress::notice(const std::string& line) {
  if (const std::string grave = "warning: "; line.starts_with(grave)) {
    warn(line.substr(grave.size()));
  } else {
    say("note: " + line);
  }
}

void Progress::event(const Event& event, std::size_t number) {
  if (events_told_ < most_events_told) {
    say(fmt::format("t = {:.9g}: {} switches from {} to {}", event.time, event.place(), event.from,
                    event.to));
    if (++events_told_ == most_events_told) say("further events are only counted here");
  } else if (is_power_of_ten(number)) {
    say(fmt::format("t = {:.9g}: {} events so far", event.time, number));
  }
}

}  // namespace brink
