#include "store/output_buffer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace brink {
namespace {

void require_finite(double value, const std::string& name, double time) {
  if (std::isfinite(value)) return;
  throw RunError(fmt::format("{} is {} at t = {}, so it was not written", name, value, time));
}

}  // namespace

OutputBuffer::OutputBuffer(Communicator ranks, OutputLayout layout)
    : ranks_(std::move(ranks)),
      layout_(std::move(layout)),
      profile_names_(layout_.profiles()),
      series_(layout_.series()) {
  profiles.resize(profile_names_.size());
  columns.resize(series_.size());
}

void OutputBuffer::reserve(std::int64_t snapshots, std::int64_t cells) {
  for (auto& list : profiles) list.reserve(snapshots * cells);
}

void OutputBuffer::add_snapshot(double time, ranks::Range mine, const CellValues& values) {
  const std::size_t before = profiles[0].size();
  try {
    ranks_.together([&] {
      std::vector<double*> rows;
      for (auto& list : profiles) {
        list.resize(before + mine.count);
        rows.push_back(list.data() + before);
      }
      values(mine, rows);
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const double* end = rows[i] + mine.count;
        const double* bad =
            std::find_if<const double*>(rows[i], end, [](double v) { return !std::isfinite(v); });
        if (bad == end) continue;
        const std::int64_t cell = mine.first + (bad - rows[i]);
        require_finite(*bad, fmt::format("{} in cell {}", profile_names_[i], cell), time);
      }
    });
  } catch (const RunError&) {
    for (auto& list : profiles) list.resize(before);
    throw;
  }
  own_cells.push_back(mine);
  times.push_back(time);
}

void OutputBuffer::add_sample(const Sample& sample) {
  // Every rank has the same sample, so all fail alike without communicating.
  layout_.add_sample(sample, columns);
  try {
    for (std::size_t i = 0; i < series_.size(); ++i) {
      for (const double value : std::span(columns[i]).last(series_[i].width)) {
        require_finite(value, series_[i].path, sample.time);
      }
    }
  } catch (const RunError&) {
    for (std::size_t i = 0; i < series_.size(); ++i) columns[i].resize(samples * series_[i].width);
    throw;
  }
  ++samples;
}

void OutputBuffer::add_events(std::span<const Event> more) {
  events.insert(events.end(), more.begin(), more.end());
}

void OutputBuffer::drop_snapshots() {
  times.clear();
  own_cells.clear();
  for (auto& list : profiles) list.clear();
}

void OutputBuffer::drop_series() {
  for (auto& column : columns) column.clear();
  samples = 0;
  events.clear();
}

std::vector<std::int64_t> OutputBuffer::counts() const {
  std::vector<std::int64_t> all(times.size(), layout_.cells);
  if (!layout_.adaptive) return all;
  std::ranges::transform(own_cells, all.begin(), &ranks::Range::count);
  ranks_.sum(all);
  return all;
}

/// Each row is padded to `cells`.
std::vector<double> OutputBuffer::whole(std::vector<double> own, std::int64_t cells) const {
  if ((ranks_.count() == 1 && !layout_.adaptive) || times.empty()) return own;
  std::vector<double> all;
  ranks_.together([&] { all.resize(times.size() * cells, absent_value); });
  for (int from = 0; from < ranks_.count(); ++from) {
    std::vector<double> ranges;
    for (const ranks::Range one : own_cells)
      ranges.insert(ranges.end(), {double(one.first), double(one.count)});
    ranks_.broadcast(ranges, from);
    std::size_t size = 0;
    for (std::size_t row = 0; row < times.size(); ++row) size += std::size_t(ranges[2 * row + 1]);
    std::vector<double> part = from == ranks_.rank() ? own : std::vector<double>(size);
    ranks_.broadcast(part, from);
    const double* next = part.data();
    for (std::size_t row = 0; row < times.size(); ++row) {
      const auto count = std::size_t(ranges[2 * row + 1]);
      std::copy_n(next, count, all.data() + row * cells + std::size_t(ranges[2 * row]));
      next += count;
    }
  }
  return all;
}

OutputContents OutputBuffer::gather() {
  OutputContents all = contents_of(layout_);
  const auto named = [&](const std::string& path) -> OutputVariable& {
    return *std::ranges::find(all.variables, path, &OutputVariable::path);
  };
  all.dimensions["time"] = std::ssize(times);
  all.dimensions["sample"] = samples;
  all.dimensions["events/event"] = std::ssize(events);
  named("time").numbers = times;
  std::int64_t& cells = all.dimensions["cell"];
  for (const std::int64_t count : counts()) cells = std::max(cells, count);
  for (std::size_t i = 0; i < profiles.size(); ++i)
    named(profile_names_[i]).numbers = whole(std::exchange(profiles[i], {}), cells);
  for (std::size_t i = 0; i < columns.size(); ++i)
    named(series_[i].path).numbers = std::exchange(columns[i], {});
  for (const Event& event : events) {
    named("events/time").numbers.push_back(event.time);
    named("events/end").texts.push_back(event.name());
    named("events/from").texts.push_back(event.from);
    named("events/to").texts.push_back(event.to);
  }
  drop_snapshots();
  drop_series();
  return all;
}

}  // namespace brink
