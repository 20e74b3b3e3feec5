#include "store/output_csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/csv.hpp"
#include "base/text_file.hpp"
#include "store/output_reader.hpp"

namespace brink {
namespace {

/// A column over some rows. It has either numbers or texts.
struct CsvColumn {
  std::string name{};
  std::vector<double> numbers{};
  std::vector<std::string> texts{};
};
using CsvColumns = std::vector<CsvColumn>;

/// A table that is read some rows at a time, since it may be larger than the memory.
struct CsvTable {
  std::int64_t rows = 0;
  std::function<CsvColumns(ranks::Range rows)> read{};
};

/// Adds the blocks as columns, with text before and after each name.
void add_blocks(CsvColumns& columns, std::vector<Block> blocks, const std::string& before = "",
                const std::string& after = "") {
  for (Block& block : blocks) {
    if (block.name == "time" && !columns.empty()) continue;
    columns.push_back({fmt::format("{}{}{}", before, block.name, after), std::move(block.values)});
  }
}

void name_modes(CsvColumns& columns, const std::vector<std::string>& modes) {
  CsvColumn& column = *std::ranges::find(columns, "mode", &CsvColumn::name);
  for (const double mode : std::exchange(column.numbers, {}))
    column.texts.push_back(modes.at(static_cast<std::size_t>(mode)));
}

std::int64_t snapshot_at(const std::vector<double>& times, std::optional<double> time) {
  if (times.empty()) throw InputError("it holds no snapshot");
  if (!time) return std::ssize(times) - 1;
  if (!std::isfinite(*time)) throw InputError("--time must be finite");
  return std::ranges::min_element(times, {}, [&](double t) { return std::abs(t - *time); }) -
         times.begin();
}

CsvTable snapshot_table(const OutputReader& output, std::int64_t snapshot, double time) {
  std::vector<std::string> reaches;
  std::vector<double> firsts;  // An adaptive grid has a profile of the reaches instead.
  if (output.is_network()) reaches = output.texts("reaches/name");
  if (output.is_network() && !output.has("reach")) firsts = output.numbers("reaches/first");
  return {output.cells(snapshot), [=, &output](ranks::Range cells) {
            CsvColumns columns{{"time", std::vector(cells.count, time)}};
            std::vector<Block> blocks = output.profiles(snapshot, cells);
            if (!reaches.empty()) {
              columns.push_back({"reach"});
              const auto numbers = std::ranges::find(blocks, "reach", &Block::name);
              for (std::int64_t j = cells.first; j < cells.end(); ++j) {
                const auto next = std::ranges::upper_bound(firsts, static_cast<double>(j));
                columns[1].texts.push_back(
                    reaches.at(firsts.empty() ? std::size_t(numbers->values[j - cells.first])
                                              : next - firsts.begin() - 1));
              }
              if (firsts.empty()) blocks.erase(numbers);
            }
            add_blocks(columns, std::move(blocks));
            return columns;
          }};
}

std::int64_t index_of_end(const std::string& name, const std::vector<std::string>& names) {
  constexpr std::size_t most_listed = 200;
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return found - names.begin();
  throw InputError(fmt::format("it has no end or node '{}'{}", excerpt(name),
                               names.size() > most_listed ? "" : suggestion(name, names)));
}

CsvTable end_table(const OutputReader& output, const std::string& side) {
  index_of_end(side, {"left", "right"});
  return {output.samples(), [=, &output](ranks::Range rows) {
            CsvColumns columns;
            add_blocks(columns, output.series(side, rows));
            name_modes(columns, output.modes(side + "/mode"));
            if (const auto crossed = output.crossed(side))
              add_blocks(columns, output.series(*crossed, rows), "crossed ");
            return columns;
          }};
}

CsvTable node_table(const OutputReader& output, const std::string& name) {
  const std::int64_t node = index_of_end(name, output.texts("nodes/name"));
  const std::vector<double> nodes = output.numbers("ports/node");
  const std::vector<std::string> reaches = output.texts("reaches/name");
  std::map<std::int64_t, std::string> ports;
  for (std::int64_t port = 0; port < std::ssize(nodes); ++port) {
    if (nodes[port] != static_cast<double>(node)) continue;
    const bool loop = nodes[port] == nodes[port ^ 1];
    const char* which = !loop ? "" : port % 2 == 0 ? " (from)" : " (to)";
    ports[port] = fmt::format(" in {}{}", reaches[port / 2], which);
  }
  return {
      output.samples(), [=, &output](ranks::Range rows) {
        CsvColumns columns;
        add_blocks(columns, output.series("nodes", rows, {{node, 1}}));
        name_modes(columns, output.modes("nodes/mode"));
        for (const auto& [port, place] : ports) {
          add_blocks(columns, output.series("ports", rows, {{port, 1}}), "", place);
          add_blocks(columns, output.series("ports/crossed", rows, {{port, 1}}), "crossed ", place);
        }
        return columns;
      }};
}

CsvTable gauge_table(const OutputReader& output) {
  if (!output.has("gauges/x")) throw InputError("its case has no gauges");
  std::vector<std::string> places;
  for (const double x : output.numbers("gauges/x")) places.push_back(fmt::format(" at {}", x));
  if (output.is_network()) {
    const auto reaches = output.texts("gauges/reach");
    for (std::size_t k = 0; k < places.size(); ++k) places[k] += " in " + reaches[k];
  }
  return {output.samples(), [=, &output](ranks::Range rows) {
            const std::vector<Block> blocks = output.series("gauges", rows);
            CsvColumns columns{{"time", blocks[0].values}};
            for (std::int64_t gauge = 0; gauge < std::ssize(places); ++gauge) {
              for (const Block& block : std::span(blocks).subspan(1)) {
                if (block.name == "inside") continue;
                CsvColumn& column = columns.emplace_back(CsvColumn{block.name + places[gauge]});
                for (std::int64_t row = 0; row < rows.count; ++row)
                  column.numbers.push_back(block.values[row * block.width + gauge]);
              }
            }
            return columns;
          }};
}

CsvTable totals_table(const OutputReader& output) {
  return {output.samples(), [&output](ranks::Range rows) {
            CsvColumns columns;
            add_blocks(columns, output.series("totals", rows));
            return columns;
          }};
}

CsvTable events_table(const OutputReader& output) {
  CsvColumns all{{"time", output.numbers("events/time")}};
  for (const std::string name : {"end", "from", "to"})
    all.push_back({name, {}, output.texts("events/" + name)});
  return {std::ssize(all.back().texts), [all](ranks::Range rows) {
            const auto part = [&](const auto& list) {
              if (list.empty()) return list;
              return std::vector(list.begin() + rows.first, list.begin() + rows.end());
            };
            CsvColumns columns;
            for (const CsvColumn& one : all)
              columns.push_back({one.name, part(one.numbers), part(one.texts)});
            return columns;
          }};
}

CsvTable table_of(const OutputReader& output, const OutputPart& part, std::string& note) {
  using enum OutputPart::Kind;
  if (part.kind == gauges) return gauge_table(output);
  if (part.kind == totals) return totals_table(output);
  if (part.kind == events) return events_table(output);
  if (part.kind == end) return (output.is_network() ? node_table : end_table)(output, part.end);
  const std::vector<double> times = output.numbers("time");
  const std::int64_t row = snapshot_at(times, part.time);
  if (part.time && fmt::format("{:.12g}", times[row]) != fmt::format("{:.12g}", *part.time))
    note = fmt::format("note: the nearest snapshot is at t = {:.12g}", times[row]);
  return snapshot_table(output, row, times[row]);
}

std::string csv_rows(const CsvColumns& columns, std::int64_t rows) {
  std::string text;
  for (std::int64_t row = 0; row < rows; ++row) {
    for (const CsvColumn& column : columns) {
      if (!column.texts.empty()) {
        text += csv::text(column.texts[row]);
      } else if (column.numbers[row] != absent_value) {
        fmt::format_to(std::back_inserter(text), "{}", column.numbers[row]);
      }
      text += &column == &columns.back() ? '\n' : ',';
    }
  }
  return text;
}

}  // namespace

void write_csv(const std::filesystem::path& output, const OutputPart& part,
               const std::function<void(const std::string&)>& write,
               const std::function<void(const std::string&)>& say) {
  const OutputReader reader(output);
  CsvTable table;
  std::string note;
  std::vector<std::string> names;
  try {
    table = table_of(reader, part, note);
    for (const CsvColumn& column : table.read({})) names.push_back(csv::text(column.name));
  } catch (const std::runtime_error& error) {
    throw InputError({output.string()}, error.what());
  }
  if (const OutputRecord& record = reader.record(); record.status != Status::finished) {
    say(fmt::format("warning: {} is not finished: its status is '{}'", output.string(),
                    status_name(record.status)));
  }
  if (!note.empty()) say(note);
  write(fmt::format("{}\n", fmt::join(names, ",")));
  constexpr std::int64_t values_at_once = 1 << 20;
  const std::int64_t piece = std::max<std::int64_t>(1, values_at_once / std::ssize(names));
  for (std::int64_t first = 0; first < table.rows; first += piece) {
    const ranks::Range rows{first, std::min(piece, table.rows - first)};
    write(csv_rows(table.read(rows), rows.count));
  }
}

}  // namespace brink
