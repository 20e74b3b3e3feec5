#pragma once

#include <cstdint>

namespace brink {

/// Steps with one thread while other programs crowd the cores. Threads spin as they wait for each
/// other, so on a small grid one that loses its core stalls the rest for many steps' worth of time.
class Crowding {
 public:
  /// Running totals of this rank.
  struct Usage {
    double seconds = 0;
    double cell_steps = 0;
    std::int64_t interruptions = 0;  ///< Times that a thread lost its core.
  };

  /// Whether there are several threads, and OMP_NUM_THREADS did not ask for them.
  static bool may_give_way();
  static std::int64_t interruptions();

  explicit Crowding(const Usage& start);
  ~Crowding();
  Crowding(const Crowding&) = delete;
  Crowding& operator=(const Crowding&) = delete;

  [[nodiscard]] bool review_due(double seconds) const { return seconds >= next_review_; }
  /// Chooses between one thread and all, until the next review.
  void review(const Usage& now);

 private:
  int levels_;  ///< OpenMP's limit on nested teams, of which 0 allows no team at all.
  bool alone_ = false;
  Usage last_;
  double next_review_;
};

}  // namespace brink
