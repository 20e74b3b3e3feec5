#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "brink/solver/case.hpp"
#include "store/checkpoint.hpp"

namespace brink {

/// When snapshots and samples are due. Times within round-off of each other count as one: the end
/// stands for those near it, and a snapshot for a sample.
class Schedule {
 public:
  explicit Schedule(const Case& problem);

  /// Expected counts over the whole run, and the snapshots from `now` on.
  [[nodiscard]] std::int64_t snapshots() const { return snapshots_after(Recorded::never); }
  [[nodiscard]] std::int64_t snapshots_after(double now) const;
  [[nodiscard]] std::int64_t samples() const;

  /// Goes on from `now`, after what a checkpoint had recorded.
  void resume(double now, const Recorded& recorded);
  [[nodiscard]] const Recorded& recorded() const { return recorded_; }

  /// The next time to land on exactly.
  [[nodiscard]] double limit() const { return limit_; }
  [[nodiscard]] bool snapshot_due(double now) const { return now >= next_snapshot_; }
  [[nodiscard]] bool sample_due(double now, std::int64_t step) const {
    return now >= next_sample_ && (step - recorded_.sample_step >= sample_gap_ || is_an_end(now));
  }
  void took_snapshot(double now);
  void took_sample(double now, std::int64_t step);

 private:
  [[nodiscard]] bool is_an_end(double now) const { return now == start_ || now == end_; }
  [[nodiscard]] double round_off(double time) const;
  [[nodiscard]] double next_time(double now, double last, std::optional<double> every) const;
  void plan(double now);

  double start_;
  double end_;
  std::optional<double> snapshot_every_;  ///< Empty where they are listed.
  std::vector<double> snapshot_times_;
  double sample_every_;
  bool lands_on_samples_;
  std::int64_t sample_gap_ = 0;  ///< The fewest steps between samples.

  Recorded recorded_;
  double next_snapshot_ = 0;
  double next_sample_ = 0;
  double limit_ = 0;
};

}  // namespace brink
