#include "tables/table_file.hpp"

#include <gtest/gtest.h>

#include "base/text_file.hpp"
#include "brink/base/error.hpp"
#include "reading.hpp"

namespace brink {
namespace {

using namespace std::string_literals;

void expect_usual_points(const std::string& bytes, const TableColumn& column = {}) {
  SCOPED_TRACE(bytes);
  const TablePoints points = parse_table(bytes, "q.csv", {column});
  EXPECT_EQ(points.x, (std::vector<double>{0, 1.5, 20}));
  EXPECT_EQ(points.y, (std::vector<double>{0.001, -2, 3}));
}

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t c : text) {
    for (const int shift : {big_endian ? 8 : 0, big_endian ? 0 : 8})
      bytes += static_cast<char>(c >> shift);
  }
  return bytes;
}

TEST(TableFile, ReadsEveryUsualLayout) {
  for (const char* bytes :
       {"0,0.001\n1.5,-2\n20,3",
        "\xEF\xBB\xBF"
        "0,0.001\r\n1.5,-2\r\n20,3\r\n\x1A",
        "t,q\r0,1e-3\r1.5,-2\r20,+3\r",
        "2024 flood at the weir\n\nStation,1234\ntime,discharge\ns,m3/s\n0,.001\n\n,\n1.5, -2\n20 "
        ", 3\n",
        "2024 flood\n0,0.001,,\n1.5,-2,,\n20,3,,\n",
        "# t q\n  0.0D0   1.0D-3  # start\n% note\n  1.5d+00 -2.\n 20\t3\n",
        "time (s)\tq\n0\t0.001\n1.5\t\t-2\n20\t3\t\n",
        "sep=;\nD\xE9"
        "bit \x80;m\xB3/s\n0;0,001\n1,5;-2\n20;3\n",
        "0 0,001\n1,5 -2\n20 3\n",
        "\"t\",\"q, \"\"gauged\"\"\"\n\"0\",\"0,001\"\n\"1,5\",\"-2\"\n'20','3'\n",
        "0|0.001\n1.5|\u22122\n20|\u00a03\n"}) {
    expect_usual_points(bytes);
  }
}

TEST(TableFile, ReadsUtf16WithOrWithoutItsMark) {
  const std::u16string text = u"D\u00e9bit \U0001F30A\r\n0\t0.001\r\n1.5\t-2\r\n20\t3\r\n";
  for (const bool big_endian : {false, true}) {
    expect_usual_points(utf16(text, big_endian));
    expect_usual_points(utf16(u"\uFEFF" + text, big_endian));
  }
}

TEST(TableFile, PicksAColumnByNumberOrName) {
  const std::string wide =
      "t,note,d\xE9"
      "bit\ns,,m3/s\n0,dry bed,0.001\n1.5,,-2\n20,7,3\n";
  expect_usual_points(wide, 3);
  expect_usual_points(wide, "d\u00e9bit");
  expect_usual_points("# t h q\n0 9 0.001\n1.5 9 -2\n20 9 3\n", "q");
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "did you mean 'note'", refusal(wide, {"nite"}));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "q.csv:1: the header does not tell",
                      refusal("t (s) q h\n0 1 2\n1 2 3", {"q"}));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "q.csv:2: the row has 2 cells",
                      refusal("0 1 2\n1 3\n", {2}));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "q.csv:1: the first column has no name",
                      refusal(",t,q\n0,5,1\n1,7,2", {"q"}));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "q.csv:1: the header has 2 cells",
                      refusal("t,q\n0,5,1,2\n1,5,2,2", {2}));
}

TEST(TableFile, NeverSkipsADamagedFirstRow) {
  for (const char* row :
       {"0,", ",1", "O,1", "0,l", "0", "0,nan", "#N/A,1", "0s,1m", "0..1,1..2", "1e999,1"}) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "q.csv:1: ", refusal(row + "\n1,2\n2,3\n"s)) << row;
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "q.csv:2: ", refusal("t,q\n"s + row + "\n1,2\n2,3\n"))
        << row;
  }
}

TEST(TableFile, NamesTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", ": the table has no row"},
      {"t,q\n0,1\n", ":2: a table needs at least two rows"},
      {"0,1\r\n\r\n2,1\r\n1,1\r\n", ":4: the argument must keep rising, but 1 follows 2 on line 3"},
      {"0,1\n1,1\n1.0,2\n1,3\n", ":4: the argument 1 has three values"},
      {"0,1\n1,\n2,1\n", ":2: the cell in column 2 is empty"},
      {"0\t1\n\t2\n2\t1\n", ":2: the cell in column 1 is empty"},
      {"0,1\n1,NaN\n", ":2: 'NaN' in column 2 is not a finite number"},
      {"0,1\n1,2\nTotal,3\n", ":3: 'Total' in column 1"},
      {"0,5,1,2\n1,5,2,2\n", ":1: the values may be in column 2 or in column 3"},
      {"0,1\n1,000,2\n", ":2: the values may be in column 2 or in column 3"},
      {"0;0,5\n1.200;1\n", ":2: '1.200' here and '0,5' on line 1 mix points and commas"},
      {"0;5\n1.200;1\n", ":2: '1.200' is ambiguous"},
      {"0\t5\n1,200\t1\n", ":2: '1,200' is ambiguous"},
      {"t,q\n0 s,1 m\n1 s,2 m\n", ":2: '0 s,1 m' does not hold an argument and a number"},
      {"0,1\n1,\0002\n3,4\n5,6\n"s, ":2: this is not a text file"},
      {"\xFF\xFE"
       "0",
       ": this is damaged UTF-16LE text"},
      {"PK\3\4", ": this is a workbook"},
      {std::string(100'000, '1'), ":1: the row is longer than the limit"}};
  for (const auto& [bytes, message] : faults)
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "q.csv" + message, refusal(bytes));
}

TEST(TextFile, DecodesEachLineOfAMixedFile) {
  EXPECT_EQ(decode_text("# \x93"
                        "d\xE9"
                        "bit\x94\r\n\u00e9t\u00e9\r# \x81",
                        ""),
            "# \u201cd\u00e9bit\u201d\n\u00e9t\u00e9\n# \xC2\x81");
  EXPECT_EQ(decode_text("\xFF\xFE\0\0a\0\0\0"s, ""), "a");
}

}  // namespace
}  // namespace brink
