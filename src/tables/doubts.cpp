#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>

#include "base/text_file.hpp"
#include "tables/records.hpp"

namespace brink {
namespace {

/// A row of nines, an end of a number type's range, or a code of HEC-DSS or of a climate archive.
bool looks_like_code(double value) {
  constexpr std::array codes{-901.0,   -902.0,  -6999.0, -7777.0,       -8888.0,      -32767.0,
                             -32768.0, 32767.0, 65535.0, -2147483647.0, -2147483648.0};
  const double size = std::abs(value);
  if (size < 99) return value == -9.99 || value == -9.999;
  if (size >= 1e20 || std::ranges::count(codes, value) > 0) return true;
  return std::fmod(std::floor(size), 100) == 99 &&
         fmt::format("{}", size).find_first_not_of("9.") == std::string::npos;
}

class Doubts {
 public:
  Doubts(const TableLayout& layout, const std::vector<Record>& records)
      : layout_(layout), options_(layout.options), records_(records) {}

  std::vector<std::string> find() {
    codes([](const Record& record) { return record.y; }, true);
    if (!layout_.columns.moments) {
      codes([](const Record& record) { return std::optional(record.x); }, false);
      packed_dates();
      serial_dates();
      row_counter();
    }
    partial_argument();
    numbers_as_names();
    logarithmic_rating();
    return std::move(notices_);
  }

 private:
  void warn(int line, const std::string& cause, const std::string& hint,
            const char* level = "warning: ") {
    notices_.push_back(
        fmt::format("{}{}:{}: {}\n  hint: {}", level, layout_.sheet.file, line, cause, hint));
  }

  /// A code stands apart from the data, whereas a flood may well pass through 999.
  template <class Pick>
  void codes(Pick pick, bool values) {
    constexpr std::size_t most_reported = 3;
    double least = std::numeric_limits<double>::infinity();
    double most = -least;
    for (const Record& record : records_) {
      const auto value = pick(record);
      if (!value || looks_like_code(*value)) continue;
      least = std::min(least, *value);
      most = std::max(most, *value);
    }
    // An argument's last value lies beyond the others by nature.
    const double margin = (values ? 0.25 : 10) * (most - least);
    std::set<double> reported;
    for (const Record& record : records_) {
      const auto value = pick(record);
      if (!value || !looks_like_code(*value) || std::ranges::count(options_.genuine, *value) > 0)
        continue;
      if (*value >= least - margin && *value <= most + margin && *value != -9999) continue;
      // A long last row is the usual way to say "from then on".
      if (!values && (*value > 0 || *value <= -1e20)) continue;
      if (reported.size() == most_reported || !reported.insert(*value).second) continue;
      warn(record.line,
           fmt::format("{} is read as data, but looks like a code for a missing value", *value),
           fmt::format(
               "{}, or confirm it with genuine = {} in [tables]",
               values ? fmt::format("bridge it with missing = {}", *value) : "remove the row",
               *value));
    }
  }

  void packed_dates() {
    if (options_.plain_numbers) return;
    constexpr int earliest = -62'091;  // The year 1800, in days from 1970.
    constexpr int latest = 84'006;     // The year 2200.
    for (const auto& [order, name] :
         {std::pair{DateOrder::ymd, "ymd"}, {DateOrder::dmy, "dmy"}, {DateOrder::mdy, "mdy"}}) {
      const auto is_date = [&, known = order](const Record& record) {
        if (record.x < 1e5 || record.x != std::floor(record.x)) return false;
        std::string digits = fmt::format("{:.0f}", record.x);
        if (digits.size() == 7) digits.insert(0, "0");
        const auto moment = scan_moment(digits, known);
        const auto day = moment ? day_number(*moment, known) : std::nullopt;
        return day && *day >= earliest && *day < latest;
      };
      if (!std::ranges::all_of(records_, is_date)) continue;
      warn(records_.front().line,
           fmt::format("{:.0f} is read as a number, but looks like a date", records_.front().x),
           fmt::format("write dates = \"{}\" in [tables] for seconds, or dates = \"none\" to keep "
                       "the numbers",
                       name));
      return;
    }
  }

  /// A spreadsheet keeps a date as days since 1900, and exports that from an unformatted cell.
  void serial_dates() {
    constexpr double earliest = 18'264;  // 1950.
    constexpr double latest = 73'051;    // 2100.
    const auto [low, high] = std::minmax(records_.front().x, records_.back().x);
    if (options_.plain_numbers || low < earliest || high > latest) return;
    const std::string name = lower_case(layout_.header.name(layout_.columns.argument[0]));
    const auto has = [&](const char* word) { return name.find(word) != std::string::npos; };
    if (!has("date") && !has("when") && !(has("time") && high - low < 366)) return;
    warn(records_.front().line,
         fmt::format("{} is read as a number, but looks like a spreadsheet's date, in days",
                     records_.front().x),
         "export the column as dates to get seconds, or write dates = \"none\" in [tables] to keep "
         "the numbers");
  }

  void row_counter() {
    const double first = records_.front().x;
    const bool others = layout_.shape.data_columns() > 2;
    if (!options_.argument.empty() || (records_.size() < 3 && !others)) return;
    if (first != 1 && !(others && first == std::floor(first))) return;
    for (std::size_t k = 0; k < records_.size(); ++k) {
      if (records_[k].x != first + static_cast<double>(k)) return;
    }
    const std::size_t index = layout_.columns.argument[0];
    warn(records_.front().line,
         fmt::format("the argument, {}, goes {}, {}, {}, ... and may only count the rows",
                     layout_.header.label(index), first, first + 1, first + 2),
         fmt::format("choose another column with argument = \"NAME\" in [tables], or confirm this "
                     "one with argument = {}",
                     index + 1),
         "");
  }

  /// A date without the time in another column, or a year without its month.
  void partial_argument() {
    const auto& argument = layout_.columns.argument;
    if (!options_.argument.empty() || layout_.shape.data_columns() <= argument.size() + 1) return;
    const Cells& cells = layout_.shape.sample().front();
    const auto timed = [&](std::string_view text) {
      const auto moment = scan_moment(text, options_.dates);
      return moment && moment->timed;
    };
    const auto has_time = [&](std::string_view cell) { return is_moment(cell) && timed(cell); };
    const bool time_apart = layout_.columns.moments &&
                            !timed(argument_text(cells, layout_.columns)) &&
                            std::ranges::any_of(cells, has_time);
    // A stepped curve has two rows at each argument too, but is level between them.
    std::size_t repeats = 0;
    bool level = true;
    for (std::size_t k = 1; k < records_.size(); ++k) {
      const bool repeat = records_[k].x == records_[k - 1].x;
      repeats += repeat ? 1 : 0;
      level = level && (repeat || records_[k].y == records_[k - 1].y);
    }
    if (!time_apart && (level || repeats < 2 || 2 * repeats + 2 < records_.size())) return;
    warn(records_.front().line,
         fmt::format("{} may be only a part of the argument, as {}",
                     layout_.header.label(argument[0]),
                     time_apart ? "another column has times of day" : "its values come in pairs"),
         fmt::format("list the parts, as in argument = [\"Date\", \"Time\"], or confirm it with "
                     "argument = {}",
                     argument[0] + 1));
  }

  void numbers_as_names() {
    if (std::holds_alternative<std::string>(options_.column)) return;
    const std::string_view name = layout_.header.name(layout_.columns.values);
    const SheetRow& first = layout_.sheet.rows[layout_.first_data];
    if (read_number(name) && layout_.first_data > 0) {
      warn(layout_.sheet.rows[layout_.first_data - 1].line,
           fmt::format("{} is read as the column's name, and not as a value", excerpt(name)),
           fmt::format("correct the row, or confirm it with column = \"{}\" in [tables]",
                       excerpt(name)));
    }
    // Programs number the columns 0, 1, 2, ... where they have no names.
    const Cells cells = layout_.shape.split(first);
    const bool jumps = records_.size() > 1 && records_[0].x == records_[1].x;
    if (!name.empty() || (cells.size() < 3 && !jumps)) return;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (cells[k] != std::to_string(k)) return;
    }
    warn(first.line, "this row is read as data, but may number the columns",
         fmt::format("if it is a header, write column = \"{}\" in [tables]; if not, add one",
                     layout_.columns.values));
  }

  /// A USGS base rating holds only the corners of a curve that is straight in logarithms.
  void logarithmic_rating() {
    if (layout_.header.name(0) != "INDEP" || layout_.header.name(1) != "DEP") return;
    for (std::size_t k = 0; k < layout_.first_data; ++k) {
      const SheetRow& row = layout_.sheet.rows[k];
      if (lower_case(row.text).find("expansion=\"logarithmic\"") == std::string::npos) continue;
      return warn(row.line, "the rating is logarithmic between its rows, but a table is linear",
                  "download the expanded rating (exsa), or delete this line to accept the error");
    }
  }

  const TableLayout& layout_;
  const TableOptions& options_;
  const std::vector<Record>& records_;
  std::vector<std::string> notices_;
};

}  // namespace

std::vector<std::string> find_doubts(const TableLayout& layout,
                                     const std::vector<Record>& records) {
  return Doubts(layout, records).find();
}

}  // namespace brink
