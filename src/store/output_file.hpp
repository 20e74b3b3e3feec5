#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "store/output_buffer.hpp"
#include "store/output_record.hpp"
#include "store/shared_file.hpp"

namespace brink {

/// Adds to an output. The file is closed, and whole, between calls. The first rank alone changes
/// its structure, after making sure of the disk space; all ranks then write their cells together.
/// Every member is collective, and throws the same RunError on all ranks.
class OutputFile final : public Output {
 public:
  OutputFile(const Communicator& ranks, std::filesystem::path path, OutputLayout layout);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Puts an output without data in place of any file at the path.
  void create(const OutputRecord& record);

  /// Opening the file costs as much as writing thousands of cells, so
  /// small snapshots wait in memory until flush(), which it calls when a few megabytes have
  /// gathered.
  void add_snapshot(double time, ranks::Range mine, const CellValues& values) override;
  [[nodiscard]] bool snapshots_wait() const { return !waiting_.times.empty(); }

  /// Keeps the sample in memory until flush(), which it calls when a megabyte is waiting.
  void add_sample(const Sample& sample) override;
  /// Keeps the events in memory until flush().
  void add_events(std::span<const Event> events) override;
  void flush();

  /// Flushes, and waits until the disk has everything.
  void sync();
  void set_record(const OutputRecord& record);

 private:
  /// The file as every rank has it.
  const SharedFile& shared();
  /// On the first rank: reserves `bytes`, opens the file, calls `change` with it and closes it.
  void edit(double bytes, const std::function<void(std::int64_t file)>& change) const;
  void write_series(std::int64_t file) const;
  void flush_series();
  /// After a failure those that waited are gone, and the file holds the earlier ones.
  void flush_snapshots();

  /// Collective. Writes the values of `cells` in some of a profile's new rows.
  using BlockWriter = std::function<void(std::size_t profile, ranks::Range rows, ranks::Range cells,
                                         const double* values)>;
  /// Adds a row for each time, and calls `fill` to write so many cells in each.
  void write_snapshots(std::span<const double> times, std::span<const std::int64_t> counts,
                       const std::function<void(const BlockWriter&)>& fill);
  /// On the first rank. Returns the first of the new rows.
  [[nodiscard]] std::int64_t add_profile_rows(std::span<const std::int64_t> counts) const;
  void stream_snapshot(double time, std::int64_t cells, ranks::Range mine,
                       const CellValues& values);

  Communicator ranks_;
  std::filesystem::path path_;
  std::unique_ptr<SharedFile> shared_;
  OutputLayout layout_;
  std::vector<std::string> profiles_;
  std::vector<SeriesColumn> series_;
  double sample_bytes_;
  OutputBuffer waiting_;
  std::int64_t waiting_cells_ = 0;  ///< Of all ranks.
};

}  // namespace brink
