#pragma once

#include <set>

#include "run/progress.hpp"
#include "sweep/member.hpp"
#include "sweep/sweep.hpp"

namespace brink {

/// The members that one call has to compute, and how it is getting on. All is local to the rank.
class Agenda {
 public:
  /// `all` counts the finished members too. `since_call` has run since the sweep was called.
  Agenda(const SweepPlan& sweep, const SweepOptions& given, std::vector<std::uint64_t> members,
         std::size_t all, Stopwatch since_call);

  [[nodiscard]] std::filesystem::path output(std::size_t member) const;
  [[nodiscard]] std::optional<double> seconds_left() const;
  /// Shows that `done` of the members are, and returns false once it has been asked to stop.
  [[nodiscard]] bool goes_on(std::size_t done);
  /// Whether no more should be started. It does not stop for the wall time before it has tried one,
  /// so that every attempt gets somewhere.
  [[nodiscard]] bool must_stop(std::size_t done);
  /// Tells the user what is new in it.
  void take(std::size_t member, const MemberReport& report);
  void report_failure(std::size_t member, const std::string& cause);

  const SweepPlan& plan;
  const SweepOptions& options;
  const std::vector<std::uint64_t> to_do;
  SweepProgress progress;

 private:
  std::size_t all_;
  Stopwatch since_call_;
  std::set<std::string> said_;
  bool has_tried_ = false;
};

/// Shares the members among processes of this machine.
void work_in_processes(Agenda& agenda);

/// Collective. Shares them among groups of ranks. `tickets` is a name that is this call's alone.
void work_in_groups(Agenda& agenda, const std::filesystem::path& tickets);

}  // namespace brink
