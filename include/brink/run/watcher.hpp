#pragma once

#include <string>

#include "brink/solver/simulation.hpp"

namespace brink {

/// Follows a run for a program that has its own way to show it, and may stop it. Its members must
/// not throw or communicate.
class Watcher {
 public:
  static constexpr double seconds_between_looks = 0.1;

  virtual ~Watcher() = default;
  /// On the first rank: a message, as standard error would have had it. Those about the case start
  /// with "note: " or "warning: ".
  virtual void say(const std::string& line) = 0;
  /// On every rank, between steps. False from any rank stops the run as a signal does.
  virtual bool look(const Simulation& simulation) = 0;
};

}  // namespace brink
