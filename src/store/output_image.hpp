#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "store/posix_file.hpp"

namespace brink {

/// A run of bytes in a file.
struct ByteRange {
  std::int64_t offset = 0;
  std::int64_t size = 0;
  [[nodiscard]] std::int64_t end() const { return offset + size; }
};

/// How to put an output back as it was, whatever a kill has left of later changes.
///
/// HDF5 rewrites its own records in place, and a kill can tear them. It never moves a chunk of a
/// snapshot, and we never change a snapshot once it is written. So a copy of every byte outside
/// those chunks, with the file's length, is enough. Putting them back can be repeated.
struct OutputImage {
  std::int64_t size = 0;
  std::vector<ByteRange> copied{};  ///< Everything but the chunks of the snapshots.
  std::vector<ByteRange> probes{};  ///< The first values of each such chunk.
  std::uint64_t probe_sum = 0;      ///< Their checksum, which tells this output from another.

  [[nodiscard]] std::int64_t copied_bytes() const;
};

/// Surveys a closed output whose (time, cell) datasets are `profiles`. Local to the rank.
OutputImage survey_output(const std::filesystem::path& output,
                          const std::vector<std::string>& profiles);

/// Whether `output` still holds the snapshots that it held at the survey.
bool holds_snapshots(const std::filesystem::path& output, const OutputImage& image);

/// Copies the image's bytes from `output` to `offset` in `store`.
void save_image(const std::filesystem::path& output, const OutputImage& image,
                const PosixFile& store, std::int64_t offset);

/// Copies them back, and cuts off what was added.
void restore_image(const std::filesystem::path& output, const OutputImage& image,
                   const PosixFile& store, std::int64_t offset);

}  // namespace brink
