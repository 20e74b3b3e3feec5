#pragma once

#include <functional>
#include <span>
#include <vector>

#include "store/contents.hpp"

namespace brink {

/// Writes the centres of some of the rank's cells into the first row, and a field into each other.
using CellValues = std::function<void(ranks::Range cells, std::span<double* const> rows)>;

/// Takes a run's results as they come. Members are collective, and throw the same RunError on all
/// ranks. What is not finite is refused, and leaves no trace.
class Output {
 public:
  virtual ~Output() = default;
  /// `mine` are this rank's cells.
  virtual void add_snapshot(double time, ranks::Range mine, const CellValues& values) = 0;
  virtual void add_sample(const Sample& sample) = 0;
  virtual void add_events(std::span<const Event> events) = 0;
};

/// Results in memory: all of a run's, or those that wait to be written.
class OutputBuffer final : public Output {
 public:
  OutputBuffer(Communicator ranks, OutputLayout layout);

  /// Local. Makes room for this many snapshots of `cells` each.
  void reserve(std::int64_t snapshots, std::int64_t cells);
  void add_snapshot(double time, ranks::Range mine, const CellValues& values) override;
  void add_sample(const Sample& sample) override;
  void add_events(std::span<const Event> more) override;

  /// Local.
  void drop_snapshots();
  void drop_series();
  /// The cells of all ranks, at each time.
  [[nodiscard]] std::vector<std::int64_t> counts() const;
  /// Gives up all that it holds, with the cells of every rank.
  OutputContents gather();

  std::vector<double> times;
  std::vector<ranks::Range> own_cells;        ///< At each time.
  std::vector<std::vector<double>> profiles;  ///< By OutputLayout::profiles(): a row a time.
  std::int64_t samples = 0;
  std::vector<std::vector<double>> columns;  ///< By OutputLayout::series().
  std::vector<Event> events;

 private:
  [[nodiscard]] std::vector<double> whole(std::vector<double> own, std::int64_t cells) const;

  Communicator ranks_;
  OutputLayout layout_;
  std::vector<std::string> profile_names_;
  std::vector<SeriesColumn> series_;
};

}  // namespace brink
