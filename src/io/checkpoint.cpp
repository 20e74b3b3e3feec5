#include "io/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "brink/parallel/runtime.hpp"
#include "io/checksum.hpp"
#include "io/packing.hpp"

namespace brink {
namespace {

/// Formats 1 and 2 differ only within the saved state, which names its own layout.
constexpr std::int64_t checkpoint_format_version = 2;
constexpr std::array<char, 8> checkpoint_signature{'b', 'r', 'i', 'n', 'k', 'c', 'p', '\n'};

/// A checkpoint is this header, the contents that pack_contents() lists, the cells of each variable
/// in turn, and the copied bytes of the output. Each part starts on a whole word. Every format
/// keeps the header, so that damage can be told from a later version.
struct Header {
  std::array<char, 8> mark = checkpoint_signature;
  std::uint64_t sum = 0;  ///< Of all that follows it.
  std::int64_t version = checkpoint_format_version;
  std::int64_t file_bytes = 0;
  std::int64_t contents_bytes = 0;
};
constexpr std::int64_t header_bytes = sizeof(Header);
constexpr std::int64_t summed_from = offsetof(Header, version);

std::int64_t whole_words(std::int64_t bytes) {
  return (bytes + word_bytes - 1) / word_bytes * word_bytes;
}

template <class Archive>
void pack_contents(Archive& archive, Checkpoint& checkpoint) {
  RestartData& data = checkpoint.data;
  std::string settings = settings_text(data.settings);
  archive(settings);
  data.settings = parse_settings(settings);
  archive(data.time);
  archive(data.loop_seconds);
  archive(data.recorded.snapshot_time);
  archive(data.recorded.sample_time);
  archive(data.recorded.sample_step);
  archive(data.state, [&](double& value) { archive(value); });
  pack_events(archive, data.events);
  archive(checkpoint.cells);
  archive(checkpoint.variables);
  const auto pack_extent = [&](ByteRange& extent) {
    archive(extent.offset);
    archive(extent.size);
  };
  archive(checkpoint.image.size);
  archive(checkpoint.image.copied, pack_extent);
  archive(checkpoint.image.probes, pack_extent);
  archive(checkpoint.image.probe_sum);
}

std::uint64_t sum_part(const PosixFile& file, ByteRange part) {
  constexpr std::int64_t piece_bytes = 1 << 20;
  std::uint64_t sum = 0;
  std::vector<std::byte> piece;
  for (std::int64_t offset = part.offset; offset < part.end(); offset += piece_bytes) {
    piece.resize(std::min(piece_bytes, part.end() - offset));
    file.read(offset, piece);
    sum += checksum(offset, piece);
  }
  return sum;
}

/// Adds in halves, which cannot overflow.
std::uint64_t sum_over_ranks(std::uint64_t mine) {
  std::array<std::int64_t, 2> halves{static_cast<std::int64_t>(mine >> 32U),
                                     static_cast<std::int64_t>(mine & 0xffffffffU)};
  ranks::sum(halves);
  return (static_cast<std::uint64_t>(halves[0]) << 32U) + static_cast<std::uint64_t>(halves[1]);
}

std::int64_t offset_of(std::int64_t cells_offset, const CellShare& share, std::size_t variable) {
  return cells_offset +
         word_bytes * (static_cast<std::int64_t>(variable) * share.cells + share.range.first);
}

/// On the first rank: writes all but the cells and the checksum, and returns where the cells go.
std::int64_t begin_draft(const PosixFile& draft, const std::filesystem::path& output,
                         Checkpoint checkpoint, std::uint64_t& sum) {
  Packer contents;
  pack_contents(contents, checkpoint);
  Header header{.contents_bytes = static_cast<std::int64_t>(contents.bytes().size())};
  checkpoint.cells_offset = whole_words(header_bytes + header.contents_bytes);
  const ByteRange image{checkpoint.image_offset(), whole_words(checkpoint.image.copied_bytes())};
  header.file_bytes = image.end();

  draft.reserve(header.file_bytes);
  draft.resize(header.file_bytes);
  draft.write(0, std::as_bytes(std::span(&header, 1)));
  draft.write(header_bytes, std::as_bytes(std::span(contents.bytes())));
  save_image(output, checkpoint.image, draft, image.offset);
  sum = sum_part(draft, {summed_from, checkpoint.cells_offset - summed_from}) +
        sum_part(draft, image);
  draft.sync();
  return checkpoint.cells_offset;
}

/// Collective. Throws RunError, with the reason, if the file is damaged.
Checkpoint load(const std::filesystem::path& path) {
  Header header;
  std::uint64_t sum = 0;
  ranks::together([&] {
    const PosixFile file(path, O_RDONLY);
    if (file.size() < header_bytes) throw RunError("it is cut short");
    file.read(0, std::as_writable_bytes(std::span(&header, 1)));
    if (header.mark != checkpoint_signature)
      throw RunError("it does not start as a checkpoint does");
    if (header.file_bytes != file.size()) throw RunError("it has the wrong length");
    const ranks::Range words = ranks::share((header.file_bytes - summed_from) / word_bytes);
    sum = sum_part(file, {summed_from + word_bytes * words.first, word_bytes * words.count});
  });
  sum = sum_over_ranks(sum);

  std::string contents;
  ranks::together([&] {
    if (sum != header.sum) throw RunError("its checksum is wrong");
    if (header.version > checkpoint_format_version) {
      throw InputError(fmt::format("{} has format {}, which needs a later brink than {}",
                                   path.string(), header.version, version()));
    }
    if (!ranks::first()) return;
    contents.resize(std::clamp<std::int64_t>(header.contents_bytes, 0, header.file_bytes));
    PosixFile(path, O_RDONLY).read(header_bytes, std::as_writable_bytes(std::span(contents)));
  });
  ranks::broadcast(contents, 0);
  Checkpoint checkpoint{.file = path,
                        .cells_offset = whole_words(header_bytes + header.contents_bytes)};
  Unpacker unpacker(contents);
  pack_contents(unpacker, checkpoint);
  return checkpoint;
}

}  // namespace

std::int64_t Checkpoint::image_offset() const {
  return cells_offset + word_bytes * variables * cells;
}

Checkpoints::Checkpoints(std::filesystem::path output)
    : output_(std::move(output)),
      newest_(with_suffix(output_, ".checkpoint")),
      previous_(with_suffix(newest_, ".previous")),
      draft_(with_suffix(newest_, ".new")) {}

void Checkpoints::write(const RestartData& data, const CellShare& share,
                        const std::vector<std::string>& profiles) const try {
  std::uint64_t sum = 0;
  std::array<std::int64_t, 1> cells_offset{};
  ranks::together([&] {
    if (!ranks::first()) return;
    discard(draft_);
    cells_offset[0] = begin_draft(PosixFile(draft_, O_RDWR | O_CREAT | O_EXCL), output_,
                                  {.data = data,
                                   .image = survey_output(output_, profiles),
                                   .cells = share.cells,
                                   .variables = static_cast<std::int64_t>(share.variables.size())},
                                  sum);
  });
  ranks::sum(cells_offset);
  ranks::together([&] {
    const PosixFile draft(draft_, O_WRONLY);
    for (std::size_t i = 0; i < share.variables.size(); ++i) {
      const std::int64_t offset = offset_of(cells_offset[0], share, i);
      draft.write(offset, std::as_bytes(share.variables[i]));
      sum += checksum(offset, std::as_bytes(share.variables[i]));
    }
    draft.sync();
  });
  sum = sum_over_ranks(sum);
  ranks::together([&] {
    if (!ranks::first()) return;
    {
      const PosixFile draft(draft_, O_WRONLY);
      draft.write(offsetof(Header, sum), std::as_bytes(std::span(&sum, 1)));
      draft.sync();
    }
    if (std::filesystem::exists(newest_)) rename_durably(newest_, previous_);
    rename_durably(draft_, newest_);
  });
} catch (const RunError&) {
  if (ranks::first()) discard(draft_);
  throw;
}

std::optional<Checkpoint> Checkpoints::find(std::vector<std::string>& damage) const {
  for (const auto& path : {newest_, previous_}) {
    std::error_code unknown;
    std::array<std::int64_t, 1> present{ranks::first() && std::filesystem::exists(path, unknown)};
    ranks::sum(present);
    if (present[0] == 0) continue;
    try {
      return load(path);
    } catch (const RunError& error) {
      damage.push_back(
          fmt::format("the checkpoint {} is damaged: {}", path.string(), error.what()));
    }
  }
  return {};
}

void Checkpoints::read_cells(const Checkpoint& checkpoint, const CellShare& share) {
  ranks::together([&] {
    if (checkpoint.cells != share.cells || checkpoint.variables != std::ssize(share.variables)) {
      throw InputError(fmt::format("{} holds {} variables in {} cells, unlike this case",
                                   checkpoint.file.string(), checkpoint.variables,
                                   checkpoint.cells));
    }
    const PosixFile file(checkpoint.file, O_RDONLY);
    for (std::size_t i = 0; i < share.variables.size(); ++i) {
      file.read(offset_of(checkpoint.cells_offset, share, i),
                std::as_writable_bytes(share.variables[i]));
    }
  });
}

void Checkpoints::roll_back(const Checkpoint& checkpoint) const {
  ranks::together([&] {
    if (!ranks::first()) return;
    discard(draft_);
    // The damaged one goes first: it must never become the fallback, nor outlive its snapshots.
    if (checkpoint.file == previous_) rename_durably(previous_, newest_);
    restore_image(output_, checkpoint.image, PosixFile(newest_, O_RDONLY),
                  checkpoint.image_offset());
  });
}

void Checkpoints::remove() const {
  for (const auto& path : {draft_, previous_, newest_}) std::filesystem::remove(path);
}

double Checkpoints::bytes_on_disk() const {
  double bytes = 0;
  for (const auto& path : {draft_, previous_, newest_}) {
    std::error_code absent;
    const auto size = std::filesystem::file_size(path, absent);
    if (!absent) bytes += static_cast<double>(size);
  }
  return bytes;
}

}  // namespace brink
