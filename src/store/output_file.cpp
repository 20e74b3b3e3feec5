#include "store/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/cleanup.hpp"
#include "store/draft.hpp"
#include "store/empty_output.hpp"
#include "store/hdf5.hpp"

namespace brink {
namespace {

/// Cells that a rank converts and writes at a time: 512 KiB a field.
constexpr std::int64_t piece_cells = std::int64_t{1} << 16;
/// Of all ranks and waiting snapshots: 1 MiB a field.
constexpr std::int64_t most_waiting_cells = 2 * piece_cells;
constexpr double most_waiting_bytes = 1 << 20;

/// What a dataset may need beyond its new values: a chunk of a series, and nodes of its index.
constexpr double growth_bytes = 80 << 10;
/// What a chunk's entry in that index may need.
constexpr std::size_t index_bytes = 128;
/// What an event's three strings need beyond their letters.
constexpr double event_bytes = 256;

double record_bytes(const OutputRecord& record) {
  constexpr double small_attributes = 16 << 10;
  return small_attributes + 2.0 * static_cast<double>(record.resolved_case.size() +
                                                      settings_text(record.settings).size());
}

/// Fills the places of a profile that no cell has. HDF5 could do so only in new chunks, and a
/// resumed run writes old ones again.
void pad(hid_t profile, ranks::Range rows, hsize_t from, hsize_t to) {
  const hsize_t width = std::min<hsize_t>(to - from, piece_cells);
  if (width == 0 || rows.count == 0) return;
  const hsize_t height = std::min<hsize_t>(piece_cells / width, rows.count);
  const std::vector<double> absent(height * width, absent_value);
  for (hsize_t row = rows.first; row < hsize_t(rows.end()); row += height) {
    for (hsize_t cell = from; cell < to; cell += width) {
      hdf5::write_block(profile, {row, cell},
                        {std::min(height, rows.end() - row), std::min(width, to - cell)},
                        H5T_NATIVE_DOUBLE, absent.data());
    }
  }
}

}  // namespace

OutputFile::OutputFile(const Communicator& ranks, std::filesystem::path path, OutputLayout layout)
    : ranks_(ranks),
      path_(std::move(path)),
      layout_(std::move(layout)),
      profiles_(layout_.profiles()),
      series_(layout_.series()),
      sample_bytes_(layout_.sample_bytes()),
      waiting_(ranks_, layout_) {}

void OutputFile::edit(double bytes, const std::function<void(hid_t)>& change) const {
  // HDF5 cannot recover from a write that fails. It gives back what it does not use on closing.
  PosixFile(path_, O_RDWR).reserve(static_cast<std::int64_t>(bytes));
  try {
    hdf5::Handle file = hdf5::open_to_write(path_);
    change(file);
    file.close();
  } catch (const RunError& error) {
    throw RunError(fmt::format("cannot write {}: {}", path_.string(), error.what()));
  }
}

void OutputFile::create(const OutputRecord& record) {
  shared_.reset();
  Draft draft(ranks_, path_);
  on_first(ranks_, [&] {
    const double bytes = growth_bytes * static_cast<double>(series_.size()) + sample_bytes_ +
                         2 * layout_.network_bytes();
    draft.file().reserve(static_cast<std::int64_t>(bytes));
    create_layout(draft.name(), layout_);
    OutputFile(ranks_, draft.name(), layout_).edit(record_bytes(record), [&](hid_t file) {
      write_record(file, record);
    });
  });
  draft.publish();
}

const SharedFile& OutputFile::shared() {
  if (!shared_) shared_ = std::make_unique<SharedFile>(ranks_, path_, O_RDWR);
  return *shared_;
}

std::int64_t OutputFile::add_profile_rows(std::span<const std::int64_t> counts) const {
  hdf5::Shape before;
  hdf5::Shape chunk;
  {
    const hdf5::Handle file = hdf5::open_to_read(path_);
    const hdf5::Handle x = hdf5::open_dataset(file, "x");
    before = hdf5::shape_of(x);
    chunk = hdf5::chunk_of(x);
  }
  const hdf5::Shape after{before.at(0) + counts.size(),
                          std::max<hsize_t>(before.at(1), std::ranges::max(counts))};
  const auto chunks = [&](const hdf5::Shape& shape) {
    return (shape[0] + chunk.at(0) - 1) / chunk[0] * ((shape[1] + chunk.at(1) - 1) / chunk[1]);
  };
  const hsize_t added = chunks(after) - chunks(before);
  const double bytes =
      growth_bytes +
      static_cast<double>(added * (chunk[0] * chunk[1] * sizeof(double) + index_bytes));
  const auto row = static_cast<std::int64_t>(before[0]);
  edit(bytes * static_cast<double>(profiles_.size()), [&](hid_t file) {
    if (layout_.adaptive) hdf5::set_rows(hdf5::open_dataset(file, "cell"), after[1]);
    for (const auto& name : profiles_) {
      hdf5::Handle profile = hdf5::open_dataset(file, name);
      hdf5::check(H5Dset_extent(profile, after.data()));
      pad(profile, {0, row}, before[1], after[1]);
      for (std::int64_t k = 0; k < std::ssize(counts); ++k)
        pad(profile, {row + k, 1}, counts[k], after[1]);
      profile.close();
    }
  });
  return row;
}

void OutputFile::write_snapshots(std::span<const double> times,
                                 std::span<const std::int64_t> counts,
                                 const std::function<void(const BlockWriter&)>& fill) {
  Cleanup link_removal;
  const std::filesystem::path name = opening_name(ranks_, shared().name(), link_removal);
  const IoHints hints(ranks_);
  const hsize_t row = number_from_first(ranks_, [&] { return add_profile_rows(counts); });
  try {
    ranks_.together([&] { const PosixFile reachable(name, O_RDWR); });
    std::optional<hdf5::Handle> file;
    std::vector<hdf5::Handle> datasets;
    ranks_.together([&] { file.emplace(hdf5::open_together(ranks_, name, hints)); });
    ranks_.together([&] {
      for (const auto& profile : profiles_) datasets.push_back(hdf5::open_dataset(*file, profile));
    });
    // The ranks agree after each write, so that none goes on alone after another's failure.
    fill([&](std::size_t profile, ranks::Range rows, ranks::Range cells, const double* values) {
      ranks_.together([&] {
        hdf5::write_block(datasets[profile], {row + rows.first, hsize_t(cells.first)},
                          {hsize_t(rows.count), hsize_t(cells.count)}, H5T_NATIVE_DOUBLE, values,
                          ranks_.count() > 1);
      });
    });
    ranks_.together([&] {
      for (auto& dataset : datasets) dataset.close();
    });
    ranks_.together([&] { file->close(); });
    // The times go last, so a snapshot that has one is whole, even after a kill.
    on_first(ranks_, [&] {
      edit(growth_bytes + 2.0 * static_cast<double>(times.size_bytes()), [&](hid_t alone) {
        hdf5::append(alone, "time", times.size(), H5T_NATIVE_DOUBLE, times.data());
      });
    });
  } catch (const RunError&) {
    on_first(ranks_, [&] {
      hdf5::Handle file = hdf5::open_to_write(path_);
      for (const auto& profile : profiles_) {
        hdf5::set_rows(hdf5::open_dataset(file, profile), row);
      }
      file.close();
    });
    throw;
  }
}

void OutputFile::stream_snapshot(double time, std::int64_t cells, ranks::Range mine,
                                 const CellValues& values) {
  std::array<double, 1> most{static_cast<double>(mine.count)};
  ranks_.max(most);
  OutputBuffer held(ranks_, layout_);
  write_snapshots({&time, 1}, {&cells, 1}, [&](const BlockWriter& write) {
    for (std::int64_t done = 0; done < static_cast<std::int64_t>(most[0]); done += piece_cells) {
      const std::int64_t count = std::clamp<std::int64_t>(mine.count - done, 0, piece_cells);
      const ranks::Range piece{count > 0 ? mine.first + done : 0, count};
      held.drop_snapshots();
      held.add_snapshot(time, piece, values);
      for (std::size_t i = 0; i < profiles_.size(); ++i)
        write(i, {0, 1}, piece, held.profiles[i].data());
    }
  });
}

void OutputFile::add_snapshot(double time, ranks::Range mine, const CellValues& values) {
  std::int64_t cells = layout_.adaptive ? mine.count : layout_.cells;
  if (layout_.adaptive) ranks_.sum({&cells, 1});
  if (cells > piece_cells) {
    flush();
    stream_snapshot(time, cells, mine, values);
    return;
  }
  if (!snapshots_wait()) waiting_.reserve((most_waiting_cells + cells - 1) / cells, mine.count);
  waiting_.add_snapshot(time, mine, values);
  waiting_cells_ += cells;
  if (waiting_cells_ >= most_waiting_cells) flush();
}

void OutputFile::flush_snapshots() {
  if (!snapshots_wait()) return;
  Cleanup emptying;
  emptying.set([this] { waiting_.drop_snapshots(); });
  waiting_cells_ = 0;
  const std::int64_t rows = std::ssize(waiting_.times);
  const std::int64_t together = layout_.adaptive ? 1 : rows;
  write_snapshots(waiting_.times, waiting_.counts(), [&](const BlockWriter& write) {
    for (std::size_t i = 0; i < profiles_.size(); ++i) {
      const double* values = waiting_.profiles[i].data();
      for (std::int64_t row = 0; row < rows; row += together) {
        write(i, {row, together}, waiting_.own_cells[row], values);
        values += waiting_.own_cells[row].count;
      }
    }
  });
}

void OutputFile::add_sample(const Sample& sample) {
  waiting_.add_sample(sample);
  if (static_cast<double>(waiting_.samples) * sample_bytes_ >= most_waiting_bytes) flush();
}

void OutputFile::add_events(std::span<const Event> events) { waiting_.add_events(events); }

void OutputFile::write_series(hid_t file) const {
  if (waiting_.samples > 0) {
    hdf5::append(file, "sample", waiting_.samples, H5T_NATIVE_DOUBLE, nullptr);
    for (std::size_t i = 0; i < series_.size(); ++i) {
      hdf5::append(file, series_[i].path, waiting_.samples, H5T_NATIVE_DOUBLE,
                   waiting_.columns[i].data());
    }
  }
  if (waiting_.events.empty()) return;
  std::vector<double> times;
  std::vector<std::string> ends;
  std::vector<std::string> from;
  std::vector<std::string> to;
  for (const Event& event : waiting_.events) {
    times.push_back(event.time);
    ends.push_back(event.name());
    from.push_back(event.from);
    to.push_back(event.to);
  }
  hdf5::append(file, "events/event", times.size(), H5T_NATIVE_DOUBLE, nullptr);
  hdf5::append(file, "events/time", times.size(), H5T_NATIVE_DOUBLE, times.data());
  hdf5::append(file, "events/end", ends);
  hdf5::append(file, "events/from", from);
  hdf5::append(file, "events/to", to);
}

void OutputFile::flush_series() {
  if (waiting_.samples == 0 && waiting_.events.empty()) return;
  on_first(ranks_, [&] {
    double bytes = growth_bytes * static_cast<double>(series_.size()) +
                   2 * static_cast<double>(waiting_.samples) * sample_bytes_;
    for (const Event& event : waiting_.events) {
      bytes += event_bytes +
               2.0 * static_cast<double>(event.from.size() + event.to.size() + event.node.size());
    }
    edit(bytes, [&](hid_t file) { write_series(file); });
  });
  waiting_.drop_series();
}

void OutputFile::flush() {
  flush_series();
  flush_snapshots();
}

void OutputFile::sync() {
  flush();
  // Each node has its own cache of the file.
  const SharedFile& file = shared();
  ranks_.together([&] { file->sync(); });
}

void OutputFile::set_record(const OutputRecord& record) {
  on_first(ranks_,
           [&] { edit(record_bytes(record), [&](hid_t file) { write_record(file, record); }); });
}

}  // namespace brink
