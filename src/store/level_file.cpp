#include "store/level_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <iomanip>
#include <set>
#include <sstream>

#include "store/checksum.hpp"
#include "store/draft.hpp"

namespace brink {
namespace {

constexpr std::int64_t block_rows = 8192;
/// Larger than a block that is read, since on several ranks each write waits for the disk.
constexpr std::int64_t written_rows = 16 * block_rows;
/// Far more than the settings of the largest case file.
constexpr std::size_t longest_head = std::size_t{1} << 26;
constexpr std::string_view first_line = "brink level 1\n";

std::int64_t bytes(std::int64_t doubles) { return doubles * std::int64_t{sizeof(double)}; }

/// The head's last line: a checksum of the text before it, and a zero byte.
std::string seal(std::string_view text) {
  return fmt::format("{:016x}\n", checksum(0, std::as_bytes(std::span(text)))) + '\0';
}

/// Visits the members of a record that hold one value, and those that hold values by name.
template <class Record, class Number, class Numbers>
void visit(Record& record, Number number, Numbers numbers) {
  number("cells", record.cells);
  number("steps", record.steps);
  number("loop_seconds", record.loop_seconds);
  number("columns", record.columns);
  number("rows_checksum", record.rows_checksum);
  if (!std::is_const_v<Record> || record.halvings > 0) {
    number("halvings", record.halvings);
    number("leaves", record.leaves);
  }
  numbers("error.domain.", record.errors.domain);
  numbers("error.left.", record.errors.left);
  numbers("error.right.", record.errors.right);
  numbers("left.", record.ends[left_side]);
  numbers("right.", record.ends[right_side]);
  numbers("scale.", record.scales);
  numbers("case.", record.settings);
  numbers("read.", record.table_uses);
}

std::string encode(const LevelRecord& record) {
  std::ostringstream out;
  out << first_line;
  const auto put = [&](const std::string& key, const auto& value) {
    out << std::quoted(key) << ' ' << std::quoted(fmt::format("{}", value)) << '\n';
  };
  const auto put_all = [&](const std::string& prefix, const auto& values) {
    for (const auto& [name, value] : values) put(prefix + name, value);
  };
  visit(record, put, put_all);
  return out.str() + seal(out.str());
}

template <class Number>
void parse(const std::string& text, Number& number) {
  std::from_chars(text.data(), text.data() + text.size(), number);
}
void parse(const std::string& text, std::string& copy) { copy = text; }

std::optional<LevelRecord> decode(const std::string& head) {
  const std::size_t seal_size = seal("").size();
  if (head.size() < first_line.size() + seal_size || !head.starts_with(first_line)) return {};
  const std::string text = head.substr(0, head.size() - seal_size);
  if (!head.ends_with(seal(text))) return {};

  std::istringstream in(text.substr(first_line.size()));
  std::map<std::string, std::string> entries;
  for (std::string key, value; in >> std::quoted(key) >> std::quoted(value);) entries[key] = value;
  LevelRecord record;
  const auto get = [&](const std::string& key, auto& number) { parse(entries[key], number); };
  const auto get_all = [&](const std::string& prefix, auto& values) {
    for (const auto& [key, value] : entries) {
      if (key.starts_with(prefix)) parse(value, values[key.substr(prefix.size())]);
    }
  };
  visit(record, get, get_all);
  record.rows_offset = static_cast<std::int64_t>(head.size());
  return record;
}

/// Calls `use(values, index of the first)` on this rank's rows, a block at a time.
template <class Use>
void for_row_blocks(const LevelRecord& record, const Simulation& simulation, Use use) {
  if (record.columns == 0) return;
  std::vector<double> values;
  for (const ReachCells& cells : simulation.reaches()) {
    const auto [left, right] = cells.ends;
    for (std::int64_t first = cells.mine.first; first < cells.mine.end(); first += written_rows) {
      values.clear();
      for (std::int64_t j = first; j < std::min(first + written_rows, cells.mine.end()); ++j) {
        values.push_back(j == cells.whole.first ? 0 : (simulation.face(j) - left) / (right - left));
        const State conserved = simulation.conserved(j);
        const bool has_ends = simulation.problem().network != nullptr;
        values.insert(values.end(), conserved.begin(),
                      conserved.begin() + record.columns - (has_ends ? 3 : 1));
        if (has_ends) values.insert(values.end(), {left, right});
      }
      use(std::span<const double>(values), first * record.columns);
    }
  }
}

/// The text up to the first zero byte, or less if there is none.
std::string read_head(const PosixFile& file) {
  constexpr std::int64_t piece_bytes = 1 << 16;
  const std::int64_t most = std::min<std::int64_t>(file.size(), longest_head);
  std::string head;
  for (std::int64_t done = 0; done < most; done += piece_bytes) {
    head.resize(std::min(done + piece_bytes, most));
    file.read(done, std::as_writable_bytes(std::span(head).subspan(done)));
    if (const auto end = head.find('\0', done); end != std::string::npos)
      return head.substr(0, end + 1);
  }
  return head;
}

}  // namespace

std::filesystem::path level_path(const std::filesystem::path& folder, std::int64_t cells) {
  return folder / fmt::format("{}.level", cells);
}

std::vector<std::int64_t> kept_levels(const Communicator& ranks,
                                      const std::filesystem::path& folder) {
  std::istringstream in(text_from_first(ranks, [&] {
    std::string listing;
    if (!std::filesystem::is_directory(folder)) return listing;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      std::int64_t cells = 0;
      const std::string name = entry.path().filename().string();
      parse(name, cells);
      if (name.starts_with(level_path({}, cells).string())) listing += fmt::format("{} ", cells);
    }
    return listing;
  }));
  std::set<std::int64_t> levels;
  for (std::int64_t cells = 0; in >> cells;) levels.insert(cells);
  return {levels.begin(), levels.end()};
}

void write_level(LevelRecord record, const Simulation& simulation) {
  const Communicator& ranks = simulation.communicator();
  record.rows_checksum = 0;
  for_row_blocks(record, simulation, [&](std::span<const double> values, std::int64_t position) {
    record.rows_checksum += checksum(bytes(position), std::as_bytes(values));
  });
  record.rows_checksum = sum_over_ranks(ranks, record.rows_checksum);
  std::string head = encode(record);
  ranks.broadcast(head, 0);
  record.rows_offset = static_cast<std::int64_t>(head.size());

  Draft draft(ranks, record.path);
  ranks.together([&] {
    if (ranks.first()) draft.file().write(0, std::as_bytes(std::span(head)));
    for_row_blocks(record, simulation, [&](std::span<const double> values, std::int64_t position) {
      draft.file().write(record.rows_offset + bytes(position), std::as_bytes(values));
    });
  });
  draft.publish();
}

std::optional<LevelRecord> read_level(const Communicator& ranks,
                                      const std::filesystem::path& folder, std::int64_t cells) try {
  const std::filesystem::path path = level_path(folder, cells);
  if (!exists_for_first(ranks, path)) return {};
  const auto held = std::make_shared<const SharedFile>(ranks, path, O_RDONLY);
  auto record = decode(text_from_first(ranks, [&] { return read_head(**held); }));
  if (!record || record->cells != cells) return {};
  record->path = path;
  record->held = held;
  return record;
} catch (const RunError& error) {
  throw InputError(error.what());
}

bool rows_are_sound(const LevelRecord& record) {
  if (record.columns == 0) return true;
  const Communicator& ranks = record.held->communicator();
  std::uint64_t sum = 0;
  try {
    ranks.together([&] {
      LevelRows rows(record);
      const ranks::Range range = ranks.share(record.rows());
      for (std::int64_t j = range.first; j < range.end(); ++j) {
        sum += checksum(bytes(j * record.columns), std::as_bytes(rows.row(j)));
      }
    });
  } catch (const RunError&) {
    return false;
  }
  return sum_over_ranks(ranks, sum) == record.rows_checksum;
}

std::span<const double> LevelRows::row(std::int64_t j) {
  j += part_.first;
  if (j < window_.first || j >= window_.end()) {
    constexpr std::int64_t look_back = 32;  // Wider than any stencil.
    window_.first = std::max(part_.first, j - look_back);
    window_.count = std::min(block_rows, part_.end() - window_.first);
    values_.resize(window_.count * record_.columns);
    (*record_.held)
        ->read(record_.rows_offset + bytes(window_.first * record_.columns),
               std::as_writable_bytes(std::span(values_)));
  }
  return std::span(values_).subspan((j - window_.first) * record_.columns, record_.columns);
}

State LevelRows::conserved(std::int64_t j) {
  State values{};
  std::copy_n(row(j).begin() + 1, std::min<std::int64_t>(record_.columns - 1, max_fields),
              values.begin());
  return values;
}

}  // namespace brink
