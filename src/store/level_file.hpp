#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "brink/solver/errors.hpp"
#include "store/case_changes.hpp"
#include "store/shared_file.hpp"

namespace brink {

/// What a study keeps of one finished run. Its file is lines of quoted keys and values, then, for
/// self-convergence, a row of doubles for each cell: its left face as a fraction of the domain, and
/// its conserved variables. In a network the fraction is of its reach, whose two ends follow.
struct LevelRecord {
  std::int64_t cells = 0;
  std::int64_t steps = 0;
  double loop_seconds = 0;
  Settings settings{};
  TableUses table_uses{};
  Errors errors{};
  std::array<FieldErrors, 2> ends{};  ///< The fields that are defined at each end, and "x".
  FieldErrors scales{};               ///< The mean size of each field.

  std::filesystem::path path{};
  std::shared_ptr<const SharedFile> held{};  ///< Of a record that has been read.
  std::int64_t columns = 0;                  ///< Of a row; 0 where no cells are kept.
  std::int64_t rows_offset = 0;
  std::uint64_t rows_checksum = 0;

  // Of an adaptive grid.
  int halvings = 0;         ///< The most that its case allows.
  std::int64_t leaves = 0;  ///< At the end.

  [[nodiscard]] std::int64_t rows() const { return halvings > 0 ? leaves : cells; }
};

std::filesystem::path level_path(const std::filesystem::path& folder, std::int64_t cells);

/// Collective. The numbers of cells of the levels that have any file in `folder`, ascending.
std::vector<std::int64_t> kept_levels(const Communicator& ranks,
                                      const std::filesystem::path& folder);

/// Collective. Writes record.path, with the simulation's cells unless record.columns is 0.
void write_level(LevelRecord record, const Simulation& simulation);

/// Collective. Empty if the file is missing or its head is damaged. Throws InputError if it cannot
/// be opened.
std::optional<LevelRecord> read_level(const Communicator& ranks,
                                      const std::filesystem::path& folder, std::int64_t cells);

/// Collective. Whether the rows of a record that has been read are as they were written.
bool rows_are_sound(const LevelRecord& record);

/// A window on a level's rows, which is quick when they are visited roughly in order.
class LevelRows {
 public:
  explicit LevelRows(const LevelRecord& record) : LevelRows(record, {0, record.rows()}) {}
  /// The cells of one reach, which it numbers from 0.
  LevelRows(const LevelRecord& record, ranks::Range part) : record_(record), part_(part) {}

  [[nodiscard]] std::int64_t cells() const { return part_.count; }
  /// Valid until the next call. Throws RunError.
  std::span<const double> row(std::int64_t j);
  double face(std::int64_t j) { return j == cells() ? 1.0 : row(j)[0]; }
  State conserved(std::int64_t j);

 private:
  const LevelRecord& record_;
  ranks::Range part_;
  ranks::Range window_{};
  std::vector<double> values_;
};

}  // namespace brink
