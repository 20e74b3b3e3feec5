#pragma once

#include <array>
#include <csignal>

namespace brink {

/// While one lives, SIGUSR1, SIGTERM and SIGINT only ask the run to stop, and a file that passes
/// the size limit gives an error instead of ending the process. They may be nested.
class StopSignals {
 public:
  StopSignals();
  ~StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;

  /// The last signal that has come since clear(), or 0.
  static int received();
  static void clear();
  static const char* name(int signal);

 private:
  static constexpr std::array<int, 4> handled{SIGUSR1, SIGTERM, SIGINT, SIGXFSZ};
  std::array<struct sigaction, handled.size()> before_{};
};

}  // namespace brink
