#include "store/output_image.hpp"

#include <fcntl.h>

#include <algorithm>

#include "store/checksum.hpp"
#include "store/hdf5.hpp"

namespace brink {
namespace {

constexpr std::int64_t probe_values = 512;

void copy(const PosixFile& source, ByteRange part, const PosixFile& target, std::int64_t offset) {
  constexpr std::int64_t piece_bytes = 1 << 20;
  std::vector<std::byte> piece;
  for (std::int64_t done = 0; done < part.size; done += piece_bytes) {
    piece.resize(std::min(piece_bytes, part.size - done));
    source.read(part.offset + done, piece);
    target.write(offset + done, piece);
  }
}

std::uint64_t sum_probes(const PosixFile& output, const std::vector<ByteRange>& probes) {
  std::uint64_t sum = 0;
  std::vector<std::byte> bytes;
  for (const ByteRange& probe : probes) {
    bytes.resize(probe.size);
    output.read(probe.offset, bytes);
    sum += checksum(probe.offset * word_bytes, bytes);
  }
  return sum;
}

}  // namespace

std::int64_t OutputImage::copied_bytes() const {
  std::int64_t bytes = 0;
  for (const ByteRange& part : copied) bytes += part.size;
  return bytes;
}

OutputImage survey_output(const std::filesystem::path& output,
                          const std::vector<std::string>& profiles) {
  OutputImage image;
  std::vector<ByteRange> chunks;
  const hdf5::Handle file = hdf5::open_to_read(output);
  for (const auto& name : profiles) {
    const hdf5::Handle dataset = hdf5::open_dataset(file, name);
    const hdf5::Shape shape = hdf5::shape_of(dataset);
    const hdf5::Shape chunk = hdf5::chunk_of(dataset);
    for (hsize_t row = 0; row < shape.at(0); row += chunk.at(0)) {
      for (hsize_t cell = 0; cell < shape.at(1); cell += chunk.at(1)) {
        const hdf5::Shape corner{row, cell};
        unsigned filters = 0;
        haddr_t address = 0;
        hsize_t bytes = 0;
        hdf5::check(H5Dget_chunk_info_by_coord(dataset, corner.data(), &filters, &address, &bytes));
        const auto offset = static_cast<std::int64_t>(address);
        const auto written = static_cast<std::int64_t>(std::min(chunk[1], shape[1] - cell));
        chunks.push_back({offset, static_cast<std::int64_t>(bytes)});
        image.probes.push_back({offset, word_bytes * std::min(written, probe_values)});
      }
    }
  }
  const PosixFile raw(output, O_RDONLY);
  image.size = raw.size();
  image.probe_sum = sum_probes(raw, image.probes);

  std::ranges::sort(chunks, {}, &ByteRange::offset);
  chunks.push_back({image.size, 0});
  std::int64_t reached = 0;
  for (const ByteRange& chunk : chunks) {
    if (chunk.offset > reached) image.copied.push_back({reached, chunk.offset - reached});
    reached = chunk.end();
  }
  return image;
}

bool holds_snapshots(const std::filesystem::path& output, const OutputImage& image) {
  if (image.probes.empty()) return true;
  if (!std::filesystem::exists(output)) return false;
  const PosixFile raw(output, O_RDONLY);
  const bool copied_tail = !image.copied.empty() && image.copied.back().end() == image.size;
  const std::int64_t needed = copied_tail ? image.copied.back().offset : image.size;
  return raw.size() >= needed && sum_probes(raw, image.probes) == image.probe_sum;
}

void save_image(const std::filesystem::path& output, const OutputImage& image,
                const PosixFile& store, std::int64_t offset) {
  const PosixFile raw(output, O_RDONLY);
  for (const ByteRange& part : image.copied) {
    copy(raw, part, store, offset);
    offset += part.size;
  }
}

void restore_image(const std::filesystem::path& output, const OutputImage& image,
                   const PosixFile& store, std::int64_t offset) {
  const PosixFile raw(output, O_RDWR | O_CREAT);
  for (const ByteRange& part : image.copied) {
    copy(store, {offset, part.size}, raw, part.offset);
    offset += part.size;
  }
  raw.resize(image.size);
  raw.sync();
}

}  // namespace brink
