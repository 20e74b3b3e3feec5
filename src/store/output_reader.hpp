#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "store/output_record.hpp"

namespace brink {

namespace hdf5 {
class Handle;
}

/// Some rows of a dataset, one after another.
struct Block {
  std::string name{};
  std::int64_t width = 1;
  std::vector<double> values{};  ///< May hold absent_value.
};

/// An output file, open to be read. All is local to the rank, and throws RunError if it is damaged.
class OutputReader {
 public:
  /// Throws InputError unless it is an output of brink.
  explicit OutputReader(const std::filesystem::path& path);
  ~OutputReader();

  [[nodiscard]] const OutputRecord& record() const { return record_; }
  /// Of the brink that last wrote to it.
  [[nodiscard]] std::string version() const;
  [[nodiscard]] bool is_network() const { return !has("left"); }
  /// Whether a group or a dataset is there. What holds it must be.
  [[nodiscard]] bool has(const std::string& path) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& path) const;
  [[nodiscard]] std::vector<std::string> texts(const std::string& path) const;
  /// The word for each value of a dataset of modes.
  [[nodiscard]] std::vector<std::string> modes(const std::string& path) const;

  /// Those that a snapshot has, without any padding.
  [[nodiscard]] std::int64_t cells(std::int64_t snapshot) const;
  /// Of one snapshot: "x", and then the fields.
  [[nodiscard]] std::vector<Block> profiles(std::int64_t snapshot, ranks::Range cells) const;

  /// The samples that every series has, which a kill may have left uneven.
  [[nodiscard]] std::int64_t samples() const;
  /// Those of a group: any "time", "x" and "xdot" first, and "mode" last. `columns` picks from
  /// those that have any.
  [[nodiscard]] std::vector<Block> series(const std::string& group, ranks::Range samples,
                                          std::optional<ranks::Range> columns = {}) const;
  /// The group of what has crossed an end, or the ports. Format 1 has none.
  [[nodiscard]] std::optional<std::string> crossed(const std::string& group) const;

 private:
  /// The names of a group's datasets whose first dimension is this one.
  [[nodiscard]] std::vector<std::string> along(const std::string& group,
                                               const std::string& dimension) const;

  OutputRecord record_;
  std::unique_ptr<hdf5::Handle> file_;
};

}  // namespace brink
