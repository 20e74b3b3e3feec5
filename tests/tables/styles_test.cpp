#include <algorithm>
#include <array>
#include <random>
#include <regex>

#include "reading.hpp"

namespace brink {
namespace {

/// One table, written in a style that a seed picks. Its columns are t, stage and flow.
class StyledTable {
 public:
  StyledTable(unsigned seed, bool with_gap) : random_(seed) {
    separator_ = one_of({",", ", ", ";", "\t", "|", " ", "  ", "right", "left", "tab stops"});
    const bool delimited = separator_.find_first_of(",;\t|") == 0;
    decimal_comma_ = separator_[0] != ',' && chance(4);
    quoted_ = delimited && chance(5);
    const bool counted = chance(4);
    const bool headed = !chance(4);
    const bool flagged = chance(4);
    const bool remarks = chance(3);
    const int time_style = chance(2) ? 0 : 1 + pick(5);
    const int wanted = pick(2);
    const int gap_row = with_gap ? pick(rows) : -1;
    const int gap_column = pick(2);
    const std::string gap = one_of({"", "", "", "NaN", "-", "#N/A", "Ice"});

    std::vector<std::string> names = {"t", "stage", "flow"};
    if (time_style == 5) names.insert(names.begin() + 1, "time");
    if (counted) names.insert(names.begin(), "n");
    const int column = static_cast<int>(names.size()) - 1 + wanted;
    options.column = headed && chance(2) ? TableColumn(names[column - 1]) : TableColumn(column);
    if (counted) options.argument = {headed && chance(2) ? TableColumn("t") : TableColumn(2)};
    if (time_style == 3) options.dates = DateOrder::dmy;
    const bool bridged = chance(2);
    if (bridged) options.missing_words = {gap};
    if (flagged) names.emplace_back("flag");
    if (remarks && chance(2)) names.emplace_back("remark");

    if (chance(3))
      add_line(one_of({"# Gauge 12", "River Test at Weir 2", "Station,1234", "2024 flood"}));
    if (headed) add_row(names);
    const bool falling = chance(5);
    for (int n = 0; n < rows; ++n) {
      const int k = falling ? rows - 1 - n : n;
      std::vector<std::string> cells = time_cells(time_style, minutes[k]);
      if (counted) cells.insert(cells.begin(), std::to_string(n + 1));
      for (int m = 0; m < 2; ++m)
        cells.push_back(k == gap_row && m == gap_column ? gap : number(data[m][k]));
      if (flagged) cells.push_back(one_of({"A", "P"}));
      if (remarks && (chance(3) || k == gap_row))
        cells.push_back(one_of({"ice", "gate 2 open", "e"}));
      add_row(cells);
      if (chance(12)) add_line(one_of({"", "# checked"}));
    }
    for (int k = 0; k < rows; ++k) {
      if (k == gap_row && gap_column == wanted) continue;
      x.push_back(60.0 * minutes[k]);
      y.push_back(data[wanted][k]);
    }
    must_refuse = with_gap && gap_column == wanted && !bridged;
  }

  std::string bytes;
  TableOptions options;
  Numbers x;
  Numbers y;
  bool must_refuse = false;

 private:
  static constexpr int rows = 6;
  static constexpr std::array<int, rows> minutes{0, 1, 5, 30, 200, 1439};
  static constexpr std::array<std::array<double, rows>, 2> data{
      {{1.5, -0.25, 2, 12.75, 3.5, 0.5}, {10, 220.5, 31, 4, 1500.25, 60}}};

  int pick(std::size_t count) { return static_cast<int>(random_() % count); }
  bool chance(std::size_t one_in) { return pick(one_in) == 0; }
  std::string one_of(const std::vector<std::string>& choices) {
    return choices[pick(choices.size())];
  }

  [[nodiscard]] std::string number(double value) const {
    std::string text = fmt::format(fmt::runtime(number_format_), value);
    if (decimal_comma_) std::replace(text.begin(), text.end(), '.', ',');
    return text;
  }

  [[nodiscard]] std::vector<std::string> time_cells(int style, int minute) const {
    const std::string clock = fmt::format("{:02}:{:02}", minute / 60, minute % 60);
    if (style == 0) return {number(60.0 * minute)};
    if (style == 1) return {"2024-03-01T" + clock + ":00Z"};
    if (style == 5) return {"01Mar2024", clock};
    // Between blanks, a date and its time would count as two columns.
    const char* const link = separator_.find_first_of(",;\t|") == 0 ? " " : "T";
    return {(style == 2   ? "2024/03/01"
             : style == 3 ? "01.03.2024"
                          : "1-Mar-2024") +
            (link + clock)};
  }

  void add_line(const std::string& line) {
    bytes += line + line_end_;
    ++lines_;
  }

  void add_row(const std::vector<std::string>& cells) {
    std::string line;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const std::string cell = quoted_ ? '"' + cells[k] + '"' : cells[k];
      if (separator_ == "right") {
        line += fmt::format("{:>24}", cell);
      } else if (separator_ == "left") {
        line += fmt::format("{:<24}", cell);
      } else if (separator_ == "tab stops") {
        line += cell + std::string(k + 1 == cells.size() ? 0 : 3 - cell.size() / 8, '\t');
      } else {
        line += (k == 0 ? "" : separator_) + cell;
      }
    }
    add_line(line);
  }

  std::mt19937 random_;
  std::string line_end_ = one_of({"\n", "\r\n", "\r"});
  std::string number_format_ = one_of({"{}", "{:.2f}", "{:.6E}"});
  std::string separator_;
  bool decimal_comma_ = false;
  bool quoted_ = false;
  int lines_ = 0;
};

/// The share of the styles that are read. Each of the others must be refused with a line.
double share_read(bool with_gap) {
  constexpr unsigned styles = 10'000;
  const std::regex with_line("^q\\.csv:[0-9]+: ");
  unsigned read = 0;
  for (unsigned seed = 0; seed < styles && !testing::Test::HasFailure(); ++seed) {
    const StyledTable table(seed, with_gap);
    SCOPED_TRACE(fmt::format("seed {}:\n{}", seed, table.bytes));
    try {
      const TablePoints points = parse_table(table.bytes, "q.csv", table.options);
      EXPECT_FALSE(table.must_refuse);
      EXPECT_EQ(points.x, table.x);
      EXPECT_EQ(points.y, table.y);
      ++read;
    } catch (const InputError& error) {
      EXPECT_TRUE(std::regex_search(error.what(), with_line)) << error.what();
    }
  }
  return static_cast<double>(read) / styles;
}

TEST(TableStyles, GiveTheSameNumbersOrAnErrorWithItsLine) { EXPECT_GT(share_read(false), 0.9); }

// A quarter have a gap in the column that is read, and no key to bridge it.
TEST(TableStyles, WithAGapNeverGiveOtherNumbers) { EXPECT_GT(share_read(true), 0.55); }

}  // namespace
}  // namespace brink
