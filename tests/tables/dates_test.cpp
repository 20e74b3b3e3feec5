#include "reading.hpp"

namespace brink {
namespace {

/// The seconds since 1970 that a table gives for `moment`.
double epoch_seconds(const std::string& moment, std::optional<DateOrder> order = {}) {
  const std::string bytes = fmt::format("t;q\n{};1\n2100-01-01;2\n", moment);
  return parse_table(bytes, "q.csv",
                     {.dates = order, .origin = Text{"1970-01-01T00:00:00Z"}, .zone = Text{"UTC"}})
      .x.front();
}

constexpr double march_first = 1'709'251'200;  // Of 2024, by `date -u -d 2024-03-01 +%s`.

TEST(TableDates, AreReadInEveryUsualSpelling) {
  for (const char* moment :
       {"2024-03-01", "2024/3/1 0:00", "2024.03.01 00:00:00", "2024-03-01T00:00:00.000Z",
        "20240301T000000Z", "2024-02-29 24:00", "29Feb2024 2400", "29FEB2024:24:00:00",
        "01-Mar-2024", "1 March 2024, 12:00 AM", "Mar 1, 2024 12:00:00 a.m.", "2024-Mar-01",
        "Fri, 01 Mar 2024 00:00:00 GMT", "2024-03-01T05:30+05:30", "2024-02-29 19:00 EST",
        "2024-02-29 4:00 PM -0800", "2024-03-01 01:00 UTC+1", "2024-03-01 01:00:00+01"}) {
    EXPECT_EQ(epoch_seconds(moment), march_first) << moment;
  }
  for (const char* moment : {"01/03/2024", "1.3.24", "01-Mar-24", "01032024"})
    EXPECT_EQ(epoch_seconds(moment, DateOrder::dmy), march_first) << moment;
  for (const char* moment : {"20240301", "240301", "202403010000", "20240301 0000", "24-03-01"})
    EXPECT_EQ(epoch_seconds(moment, DateOrder::ymd), march_first) << moment;
  EXPECT_EQ(epoch_seconds("3/1/24 12:30 PM", DateOrder::mdy), march_first + 45'000);
  EXPECT_EQ(epoch_seconds("31/12/69", DateOrder::dmy), -86'400);
  EXPECT_EQ(epoch_seconds("1970-01-01 00:01:00,1"), 60.1);
}

TEST(TableDates, ThatDoNotExistAreRefused) {
  for (const char* moment :
       {"2023-02-29", "2024-13-01", "2024-03-01 24:01", "2024-03-01 12:60", "2024-03-01 13:00 PM",
        "2024-03-01 x", "12:00", "45352", "1 Mxr 2024"}) {
    expect_refused(fmt::format("t,q\n2020-01-01,1\n{},2\n2030-01-01,3\n", moment), {}, "q.csv:3: ");
    expect_refused(fmt::format("t,q\n{},2\n2030-01-01,3\n2031-01-01,3\n", moment), {}, "q.csv:");
  }
}

TEST(TableDates, DayAndMonthAreNeverGuessed) {
  const std::string open = "d,q\n01/03/2024,1.5\n02/03/2024,2.5\n03/03/2024,3.5\n";
  expect_refused(open, {}, "q.csv:2: the order of day, month and year in '01/03/2024'");
  expect_points(open, {.dates = DateOrder::dmy}, {0, 86'400, 2 * 86'400});
  expect_points(open, {.dates = DateOrder::mdy}, {0, 31 * 86'400, 60 * 86'400});
  expect_points("12/03/2024,1\n13/03/2024,2\n", {}, {0, 86'400}, {1, 2});
  expect_refused("12/03/2024,1\n13/03/2024,2\n", {.dates = DateOrder::mdy},
                 "q.csv:2: the calendar");
  expect_refused("13/03/2024,1\n03/14/2024,2\n", {}, "is not certain");
  expect_refused("13/03/24,1\n14/03/24,2\n", {}, "is not certain");
}

TEST(TableDates, TakeTheirTimeFromTheNextColumn) {
  const std::string ordinates =
      "Ordinate,Date,Time,Flow\n1,29Feb2024,23:59,1.5\n2,29Feb2024,24:00,2.5\n3,01Mar2024,00:01,3."
      "5\n";
  expect_points(ordinates, {.argument = {"Date"}});
  expect_points(ordinates, {.column = "Flow", .argument = {"Date", "Time"}});
  expect_points(ordinates, {.column = "Flow", .argument = {"Time"}}, {0, 60, 120});
  expect_notice(ordinates, {"Flow"}, "may only count the rows");
  const std::string blanks =
      "2024-03-01 0:00 7 1.5\n2024-03-01 0:01 8 2.5\n2024-03-01 0:02 9 3.5\n";
  for (const char* header : {"Date Time h q\n", "datetime h q\n"})
    expect_points(header + blanks, {"q"});
  expect_points("1 Mar 2024 1:00 PM 1.5\n1 Mar 2024 1:01 PM 2.5\n1 Mar 2024 1:02 PM 3.5\n", {});
  expect_points("0:00,2024-03-01,1.5\n0:01,2024-03-01,2.5\n0:02,2024-03-01,3.5\n", {});
  expect_points("when,s,q\n2024-03-01,0,1.5\n2024-03-01,60,2.5\n2024-03-01,120,3.5\n",
                {.column = "q", .argument = {"s"}});
}

TEST(TableDates, WhoseOtherPartsAreNotReadGetAWarning) {
  const std::string hours =
      "d,hour,q\n2024-03-01,0,1\n2024-03-01,12,2\n2024-03-02,0,3\n2024-03-02,12,4\n";
  expect_notice(hours, {"q"}, "its values come in pairs");
  expect_points(hours, {.argument = {"d", "hour"}}, {0, 43'200, 86'400, 129'600}, {1, 2, 3, 4});
  expect_notice("d,q,at\n2024-03-01,1,09:00\n2024-03-02,2,17:00\n", {"q"}, "has times of day");
  expect_refused("mm:ss,q\n00:30,1\n01:00,2\n", {}, "q.csv:2: a time starts with its hours");
}

TEST(TableDates, CountFromTheEarliestRowOrTheOrigin) {
  const std::string newest_first = "2024-03-01 00:02,3.5\n2024-03-01 00:01,2.5\n2024-03-01,1.5\n";
  expect_points(newest_first, {});
  expect_points(newest_first, {.origin = Text{"2024-03-01T00:01:00"}}, {-60, 0, 60});
  expect_refused(newest_first, {.origin = Text{"2024-03-01T00:00:00Z"}}, "rows have none");
  expect_points(newest_first, {.origin = Text{"2024-03-01T00:00:00Z"}, .zone = Text{"-01:00"}},
                {3600, 3660, 3720});
  expect_refused(newest_first, {.origin = Text{"01/03/2024"}}, "is not a certain date");
  expect_refused(newest_first, {.zone = Text{"Europe/Paris"}}, "not a fixed offset");
  expect_refused("0,1\n1,2\n", {.origin = Text{"2024-03-01"}}, "holds numbers");
  expect_points("23:59,1.5\n24:00,2.5\n24:01:00,3.5\n", {});
  expect_refused("23:00,1\n00:00,2\n", {}, "q.csv:2: the time goes back");
}

TEST(TableDates, OnALocalClockAreNotTrustedWhereItChanges) {
  const std::string spring = "2024-03-10 00:00,1.5\n2024-03-10 01:00,2.5\n2024-03-10 03:00,3.5\n";
  expect_notice(spring, {}, "warning: q.csv:3: the clock skips an hour");
  expect_points(spring, {.zone = Text{"UTC"}}, {0, 3600, 10'800});
  expect_notice("2024-11-03 00:00,1\n2024-11-03 01:00,2\n2024-11-03 01:00,3\n", {},
                "warning: q.csv:3: the clock repeats a time");
  expect_refused("2024-11-03 01:00,1\n2024-11-03 01:30,2\n2024-11-03 01:00,3\n", {},
                 "q.csv:3: the time is 1800 s earlier");
  expect_refused("2024-03-01 00:00 IST,1\n2024-03-02 00:00 IDT,2\n", {}, "q.csv:2: the time zone");
  expect_refused("2024-03-01 00:00Z,1\n2024-03-02 00:00,2\n", {}, "q.csv:2: the time zone");
}

TEST(TableDates, PackedIntoNumbersNeedTheirKey) {
  const std::string bytes = "d,q\n20240130,1.5\n20240131,2.5\n20240201,3.5\n";
  expect_notice(bytes, {}, "warning: q.csv:2: 20240130 is read as a number");
  expect_points(bytes, {.dates = DateOrder::ymd}, {0, 86'400, 172'800});
  expect_points(bytes, {.plain_numbers = true}, {20240130, 20240131, 20240201});
  expect_notice("Date,q\n45352,1\n45352.5,2\n", {}, "q.csv:2: 45352 is read as a number");
  expect_points("Chainage,z\n45352,1\n45352.5,2\n", {}, {45352, 45352.5}, {1, 2});
  expect_points("1709251200,1\n1709251260,2\n", {}, {1709251200, 1709251260}, {1, 2});
}

}  // namespace
}  // namespace brink
