#include "store/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "brink/parallel/runtime.hpp"
#include "store/checksum.hpp"
#include "store/draft.hpp"
#include "store/packing.hpp"

namespace brink {
namespace {

/// Format 2 adds to the end of the contents, and to the saved state, which names its own layout.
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
  archive(data.settings);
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
  if (archive.has_ended()) return;  // Format 1 ends here.
  archive(data.table_uses);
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

/// Calls `visit(offset, values)`, which may change them, for each variable of this rank's cells. A
/// network may have very many short runs, so those that adjoin are taken together.
template <class Visit>
void for_stretches(std::int64_t cells_offset, const CellShare& share, const Visit& visit) {
  constexpr std::int64_t longest = 1 << 16;
  std::vector<double> room;
  for (std::span<const CellShare::Run> left = share.runs; !left.empty();) {
    const std::int64_t first = left[0].range.first;
    std::size_t count = 1;
    while (count < left.size() && left[count].range.first == left[count - 1].range.end() &&
           left[count].range.end() - first <= longest) {
      ++count;
    }
    for (std::int64_t m = 0; m < share.variables; ++m) {
      const std::int64_t offset = cells_offset + word_bytes * (m * share.cells + first);
      if (count == 1 && m < std::ssize(left[0].variables)) {
        visit(offset, left[0].variables[m]);
        continue;
      }
      const auto for_runs = [&](const auto& copy) {
        for (const CellShare::Run& run : left.first(count)) {
          if (m < std::ssize(run.variables)) copy(run.variables[m], &room[run.range.first - first]);
        }
      };
      room.assign(left[count - 1].range.end() - first, 0.0);
      for_runs([](std::span<double> own, double* to) { std::ranges::copy(own, to); });
      visit(offset, std::span(room));
      for_runs(
          [](std::span<double> own, double* from) { std::copy_n(from, own.size(), own.begin()); });
    }
    left = left.subspan(count);
  }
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
  if (image.size > 0) save_image(output, checkpoint.image, draft, image.offset);
  sum = sum_part(draft, {summed_from, checkpoint.cells_offset - summed_from}) +
        sum_part(draft, image);
  return checkpoint.cells_offset;
}

Header read_header(const PosixFile& file) {
  Header header;
  if (file.size() < header_bytes) throw RunError("it is cut short");
  file.read(0, std::as_writable_bytes(std::span(&header, 1)));
  if (header.mark != checkpoint_signature) throw RunError("it does not start as a checkpoint does");
  if (header.file_bytes != file.size()) throw RunError("it has the wrong length");
  return header;
}

/// Collective. `file` is needed on the first rank alone.
Checkpoint read_contents(const Communicator& ranks, const PosixFile* file) {
  const std::string contents = text_from_first(ranks, [&] {
    const Header header = read_header(*file);
    std::string bytes(std::clamp<std::int64_t>(header.contents_bytes, 0, header.file_bytes), '\0');
    file->read(header_bytes, std::as_writable_bytes(std::span(bytes)));
    return bytes;
  });
  Checkpoint checkpoint{.cells_offset = whole_words(header_bytes + std::ssize(contents))};
  Unpacker unpacker(contents);
  pack_contents(unpacker, checkpoint);
  return checkpoint;
}

/// Collective. Throws RunError, with the reason, if the file is damaged.
void verify(const Communicator& ranks, const PosixFile& file, const std::filesystem::path& path) {
  Header header;
  std::uint64_t sum = 0;
  ranks.together([&] {
    header = read_header(file);
    const ranks::Range words = ranks.share((header.file_bytes - summed_from) / word_bytes);
    sum = sum_part(file, {summed_from + word_bytes * words.first, word_bytes * words.count});
  });
  sum = sum_over_ranks(ranks, sum);
  ranks.together([&] {
    if (sum != header.sum) throw RunError("its checksum is wrong");
    if (header.version > checkpoint_format_version) {
      throw InputError(fmt::format("{} has format {}, which needs a later brink than {}",
                                   path.string(), header.version, version()));
    }
  });
}

/// Collective.
std::shared_ptr<const SharedFile> open_checkpoint(const Communicator& ranks,
                                                  const std::filesystem::path& path) try {
  return std::make_shared<const SharedFile>(ranks, path, O_RDONLY);
} catch (const RunError& error) {
  throw InputError(fmt::format("cannot resume: {}", error.what()));
}

}  // namespace

std::int64_t Checkpoint::image_offset() const {
  return cells_offset + word_bytes * variables * cells;
}

Checkpoints::Checkpoints(std::filesystem::path output)
    : output_(std::move(output)),
      newest_(with_suffix(output_, ".checkpoint")),
      previous_(with_suffix(newest_, ".previous")),
      old_draft_(with_suffix(newest_, ".new")) {}

void Checkpoints::write(const Communicator& ranks, const RestartData& data, const CellShare& share,
                        const std::vector<std::string>& profiles) const {
  std::uint64_t sum = 0;
  Draft draft(ranks, newest_);
  const std::int64_t cells_offset = number_from_first(ranks, [&] {
    // Through a descriptor of its own, so that its many small writes need not each reach the disk.
    const PosixFile alone(draft.name(), O_RDWR);
    const std::int64_t offset =
        begin_draft(alone, output_,
                    {.data = data,
                     .image = profiles.empty() ? OutputImage{} : survey_output(output_, profiles),
                     .cells = share.cells,
                     .variables = share.variables},
                    sum);
    if (ranks.count() > 1) alone.sync();
    return offset;
  });
  ranks.together([&] {
    for_stretches(cells_offset, share, [&](std::int64_t offset, std::span<double> values) {
      draft.file().write(offset, std::as_bytes(values));
      sum += checksum(offset, std::as_bytes(values));
    });
  });
  sum = sum_over_ranks(ranks, sum);
  on_first(ranks,
           [&] { draft.file().write(offsetof(Header, sum), std::as_bytes(std::span(&sum, 1))); });
  draft.publish(previous_);
}

std::optional<Checkpoint> Checkpoints::find(const Communicator& ranks,
                                            std::vector<std::string>& damage) const {
  for (const auto& path : {newest_, previous_}) {
    if (!exists_for_first(ranks, path)) continue;
    const auto held = open_checkpoint(ranks, path);
    try {
      verify(ranks, **held, path);
      Checkpoint checkpoint = read_contents(ranks, &**held);
      checkpoint.file = path;
      checkpoint.held = held;
      return checkpoint;
    } catch (const RunError& error) {
      damage.push_back(
          fmt::format("the checkpoint {} is damaged: {}", path.string(), error.what()));
    }
  }
  return {};
}

std::optional<RestartData> Checkpoints::glance(const Communicator& ranks) const try {
  std::optional<PosixFile> file;
  on_first(ranks,
           [&] { file.emplace(std::filesystem::exists(newest_) ? newest_ : previous_, O_RDONLY); });
  return read_contents(ranks, file ? &*file : nullptr).data;
} catch (const RunError&) {
  return {};
}

void Checkpoints::read_cells(const Checkpoint& checkpoint, const CellShare& share) {
  checkpoint.held->communicator().together([&] {
    if (checkpoint.cells != share.cells || checkpoint.variables != share.variables) {
      throw InputError(fmt::format("{} holds {} variables in {} cells, unlike this case",
                                   checkpoint.file.string(), checkpoint.variables,
                                   checkpoint.cells));
    }
    for_stretches(checkpoint.cells_offset, share,
                  [&](std::int64_t offset, std::span<double> values) {
                    (*checkpoint.held)->read(offset, std::as_writable_bytes(values));
                  });
  });
}

void Checkpoints::roll_back(const Checkpoint& checkpoint) const {
  on_first(checkpoint.held->communicator(), [&] {
    discard(old_draft_);
    // The damaged one goes first: it must never become the fallback, nor outlive its snapshots.
    if (checkpoint.file == previous_) rename_durably(previous_, newest_);
    if (checkpoint.image.size == 0) return;
    restore_image(output_, checkpoint.image, **checkpoint.held, checkpoint.image_offset());
  });
}

std::vector<std::filesystem::path> Checkpoints::names() const {
  return {old_draft_, previous_, newest_};
}

void Checkpoints::move_to(const Checkpoints& other) const {
  if (std::filesystem::exists(previous_)) rename_durably(previous_, other.previous_);
  if (std::filesystem::exists(newest_)) rename_durably(newest_, other.newest_);
}

void Checkpoints::remove() const {
  for (const auto& path : names()) std::filesystem::remove(path);
}

double Checkpoints::bytes_on_disk() const {
  double bytes = 0;
  for (const auto& path : names()) {
    std::error_code absent;
    const auto size = std::filesystem::file_size(path, absent);
    if (!absent) bytes += static_cast<double>(size);
  }
  return bytes;
}

RestartData restart_data(const Simulation& simulation, double loop_seconds) {
  return {.settings = simulation.problem().settings,
          .time = simulation.time(),
          .loop_seconds = loop_seconds,
          .state = simulation.saved_state(),
          .events = simulation.events(),
          .table_uses = table_uses(simulation.communicator(), simulation.problem())};
}

CellShare cell_share(Simulation& simulation) {
  CellShare share{.cells = simulation.cells()};
  double most = 0;
  for (const ReachCells& cells : simulation.reaches()) {
    CellShare::Run& run = share.runs.emplace_back(CellShare::Run{cells.mine});
    for (int m = 0; m < cells.system->rows(); ++m)
      run.variables.push_back(simulation.raw_cells(cells, m));
    most = std::max<double>(most, cells.system->rows());
  }
  simulation.communicator().max({&most, 1});
  share.variables = static_cast<std::int64_t>(most);
  return share;
}

void restore_from(const Checkpoint& checkpoint, Simulation& simulation) {
  simulation.restore_grid(checkpoint.data.state);
  Checkpoints::read_cells(checkpoint, cell_share(simulation));
  simulation.restore(checkpoint.data.state, checkpoint.data.events);
  note_table_uses(checkpoint.data.table_uses, simulation.problem());
}

}  // namespace brink
