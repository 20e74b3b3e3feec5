#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "io/output_layout.hpp"
#include "io/output_record.hpp"

namespace brink {

/// Writes the centre of a cell, and then its fields, into `values`.
using CellValues = std::function<void(std::int64_t cell, std::span<double> values)>;

/// Adds to an output. The file is closed, and whole, between calls. The first rank alone changes
/// its structure, after making sure of the disk space; all ranks then write their cells together.
/// Every member is collective, and throws the same RunError on all ranks.
class OutputFile {
 public:
  OutputFile(std::filesystem::path path, OutputLayout layout);

  /// Puts an output without data in place of any file at the path.
  void create(const OutputRecord& record);

  /// `mine` are this rank's cells. After a failure the file holds the earlier snapshots.
  void write_snapshot(double time, ranks::Range mine, const CellValues& values);

  /// Keeps the sample in memory until flush(), which it calls when a megabyte is waiting.
  void add_sample(const Sample& sample);
  /// Keeps the events in memory until flush().
  void add_events(std::span<const Event> events);
  void flush();

  /// Flushes, and waits until the disk has everything.
  void sync();
  void set_record(const OutputRecord& record);

 private:
  /// On the first rank: reserves `bytes`, opens the file, calls `change` with it and closes it.
  void edit(double bytes, const std::function<void(std::int64_t file)>& change) const;
  [[nodiscard]] std::int64_t add_profile_row() const;
  void write_cells(std::int64_t row, double time, ranks::Range mine,
                   const CellValues& values) const;
  void write_waiting(std::int64_t file) const;

  std::filesystem::path path_;
  OutputLayout layout_;
  std::vector<SeriesColumn> series_;
  double sample_bytes_;
  std::vector<std::vector<double>> waiting_columns_;
  std::int64_t waiting_samples_ = 0;
  std::vector<Event> waiting_events_;
};

}  // namespace brink
