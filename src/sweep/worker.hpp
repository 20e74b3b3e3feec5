#pragma once

#include <sys/types.h>

#include "sweep/member.hpp"

namespace brink {

/// The word that makes the command serve a sweep.
inline constexpr const char* worker_command = "sweep-worker";

/// What a worker is asked to solve.
struct MemberOrder {
  std::vector<std::string> overrides{};
  std::string output{};
  std::optional<double> wall_seconds{};
};

/// A process of its own that solves members, so that even a crash ends no more than one.
class SweepWorker {
 public:
  /// `command` is brink's. Throws RunError.
  SweepWorker(const std::filesystem::path& command, const CaseSource& source);
  /// Asks it to stop, and waits until it has.
  ~SweepWorker();
  SweepWorker(const SweepWorker&) = delete;
  SweepWorker& operator=(const SweepWorker&) = delete;

  void send(MemberOrder order) const;
  /// Can be read once report() need not wait.
  [[nodiscard]] int descriptor() const { return socket_; }
  /// Of the last order. If the process has ended instead, it is a failure that says how.
  MemberReport report();
  [[nodiscard]] bool alive() const { return process_ > 0; }
  /// Its member ends with a checkpoint.
  void ask_to_stop() const;

 private:
  std::string wait_for_end();

  pid_t process_ = 0;
  int socket_ = -1;
};

/// The other side: serves the orders that come through standard input, until there are no more.
void serve_sweep();

}  // namespace brink
