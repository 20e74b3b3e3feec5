#include "reading.hpp"

namespace brink {
namespace {

TEST(TableGaps, AreNeverFilledFromTheNextColumn) {
  for (const char* bytes : {"t,h,q\n0,1.5,7\n30,,8,ice\n60,2.5,9\n120,3.5,9\n",
                            "t\th\tq\n0\t1.5\t7\n30\t\t8\tice\n60\t2.5\t9\n120\t3.5\t9\n",
                            "  t    h  q f\n  0  1.5  7 A\n 30       8 A e\n 60  2.5  9 A\n"
                            "120  3.5  9 A\n"}) {
    expect_refused(bytes, {"h"}, "q.csv:3: the cell in column 2 is empty");
    expect_refused(bytes, {2}, "q.csv:3: the cell in column 2 is empty");
    expect_points(bytes, {.column = "h", .missing_words = {""}});
    expect_points(bytes, {"q"}, {0, 30, 60, 120}, {7, 8, 9, 9});
  }
}

TEST(TableGaps, ThatLeaveNoTraceAreRefusedEvenWithMissing) {
  for (const char* bytes :
       {"t h q\n0 1.5 7\n30 8 ice\n60 2.5 9\n120 3.5 9\n",
        "t h q\n0 1.5 7\n30 8\n60 2.5 9\n120 3.5 9\n",
        "t,h,q\n0,1.5,7\n30,8\n60,2.5,9\n120,3.5,9\n",
        "t\t\th\tq\n0\t\t1.5\t7\n30\t\t\t8\n600000000\t2.5\t9\n",
        "  t    h  q\n  0  1.5  7\n 30       8  2\n 60  2.5  9\n120  3.5  9\n"}) {
    expect_refused(bytes, {.column = "h", .missing_words = {""}}, "q.csv:3: ");
  }
  expect_refused("t\th\tq\n0\t\t7\n60\t\t8\n", {}, "q.csv:2: ");
  expect_refused("  t    h    q\n  0         7\n 60         8\n", {},
                 "q.csv:2: the cell under 'h'");
  expect_refused("0     7  1\n1  2  8  1\n2  3  9  -\n", {3}, "q.csv:1: ");
  expect_refused("t\th\tq\n0\t1\t7\n30\t\t8\t5\n60\t2\t9\n", {"h"}, "q.csv:3: two tabs");
  expect_refused("t h q f\n0 7 A e\n30 8 A e\n60 2 9 A\n", {"h"}, "q.csv:2: ");
  expect_refused("t,q,remark\n0,1\n900,2\n1,000,3\n", {2}, "q.csv:4: the row has 3 cells");
}

TEST(TableGaps, AreBridgedWhereTheCaseNamesThem) {
  const std::string bytes =
      "t,q\n-9,Ice\n-5,\n0,1.5\n10,-9999.0\n20,Ice\n30\n60,2.5\n120,3.5\n130,Ice\n";
  const TableOptions options{.missing = {-9999}, .missing_words = {"Ice", ""}};
  expect_points(bytes, options);
  EXPECT_EQ(parse_table(bytes, "", options).reading.back(),
            "missing   6 left out; the widest gap bridged is 60");
  expect_refused(bytes, {.missing = {-9999}}, "q.csv:2: 'Ice' in column 2");
  expect_refused("0,1\n,2\n2,3\n", options, "q.csv:2: the cell in column 1 is empty");
  expect_refused("0,Ice\n1,-9999\n2,-9999\n", options, "at least two rows");
}

TEST(TableColumns, ThatTabsLineUpAreNotMiscounted) {
  const std::string even = "t\t\th\tq\n0\t\t7\t1.5\n60\t\t8\t2.5\n120\t\t9\t3.5\n";
  expect_refused(even, {3}, "column 3 may be either of two");
  expect_points(even, {"q"});
  expect_points(even, {4});
  expect_points("t\t\th\tq\n0\t\t7\t1.5\n60.000000\t8\t2.5\n120\t\t9\t3.5\n", {3});
  expect_points("\t0\t1.5\n\t60\t2.5\n\t120\t3.5\n", {2});
}

TEST(TableColumns, AreChosenUnaskedOnlyWhereNoOtherCouldBeMeant) {
  const std::string survey = "Peg,Chainage,Level\n1,0,1.5\n2,60,2.5\n3,120,3.5\n";
  expect_points(survey, {.argument = {"Chainage"}});
  expect_points(survey, {.column = 3, .argument = {2}});
  expect_refused(survey, {}, "column 2 (Chainage) or in column 3 (Level)");
  expect_refused(survey, {.column = 2, .argument = {2}}, "holds the argument");
  expect_points("q,t\n1.5,0\n2.5,60\n3.5,120\n", {.argument = {"t"}});
  expect_refused("q,t,n\n1.5,0,4\n2.5,60,7\n", {.argument = {"t"}}, "the values may be in");
  expect_points("Peg,x,z\nA,0,1.5\nB,60,2.5\nC,120,3.5\n", {.argument = {"x"}});
  expect_refused("Peg,x,z\nA,0,1.5\nB,60,2.5\n", {"z"}, "argument = N");
  expect_points(",,\n,t,q\n,0,1.5\n,60,2.5\n,120,3.5\n", {});
  expect_points("Time  Water level  Flow\n0 1.5 7\n60 2.5 8\n120 3.5 9\n", {"Water level"});
  expect_refused("t water level q\n0 1 7\n60 2 8 ice\n120 3 9\n", {"level"}, "does not tell");
}

TEST(TableRows, ThatASpreadsheetCouldNotShowAreNoComments) {
  for (const char* row : {"########,9", "##,9", "#NAME?,9", "#WERT!,9", "#NV,9", "####,####"}) {
    expect_refused(fmt::format("t,q\n0,1\n{}\n60,2\n", row), {}, "q.csv:3: ");
    expect_refused(fmt::format("t,q\n{}\n0,1\n60,2\n", row), {}, "q.csv:2: ");
  }
  expect_refused("0\t1\n####\t9\n60\t2\n", {}, "q.csv:2: '####'");
  expect_refused("0 1\n###### 9\n60 2\n", {}, "q.csv:2: '######'");
  expect_points("########\n0,1.5\n#30,9\n### Part 2\n60,2.5\n## 90,9\n120,3.5\n", {});
}

TEST(TableRows, MayEndInRemarks) {
  expect_points("t,q,gate\n0,1.5\n60,2.5,opened, by hand\n120,3.5\n", {"q"});
  expect_points("t,q\n0,1.5,start\n60,2.5\n120,3.5,\"end,\nat last\"\n", {});
  expect_points("t q remark\n0 1.5\n60 2.5 gate 2 opened\n120 3.5\n", {"q"});
  expect_points("t,q\n0,1.5,\"\n60,2.5,\"\n120,3.5\n", {});
}

TEST(TableHeaders, MayHoldNumbersUnitsAndFormats) {
  const std::string rows = "0,7,1.5\n60,8,2.5\n120,9,3.5\n";
  expect_points("t,10-year,100-year\n" + rows, {"100-year"});
  expect_points("t,10% AEP,1% AEP\n" + rows, {3});
  expect_points("t,10,100\n" + rows, {"100"});
  expect_points("0,10,100\n" + rows, {"100"});
  expect_points("t,h,rate\ns,m,1/s\n" + rows, {"rate"});
  expect_points("t,h,\"rate\n(1/s)\"\n" + rows, {3});
  expect_points("f,h,rate\n1/s,m,1/s\n" + rows, {"rate"});
  expect_refused("t,10,100\n" + rows, {100}, "write \"100\" in quotes");
  expect_refused("t,h,q\nstart,6,0.5\n" + rows, {3}, "q.csv:2: ");
  expect_notice("t,10,100\n" + rows, {3}, "q.csv:1: 100 is read as the column's name");
  expect_notice("0,1,2\n" + rows, {3}, "q.csv:1: this row is read as data");
  expect_points("t h q\n0,0 0,1 1,5\n60,0 0,2 2,5\n120,0 0,3 3,5\n", {"q"});
}

TEST(TableArguments, MayFallAndJump) {
  expect_points("120,3.5\n60,2.5\n0,1.5\n", {});
  expect_points("0,1\n60,1\n60,2\n120,2\n", {}, {0, 60, 60, 120}, {1, 1, 2, 2});
  expect_points("120,2\n60,2\n60,1\n0,1\n", {}, {0, 60, 60, 120}, {1, 1, 2, 2});
  expect_points("0,1.5\n60,2.5\n60,2.5\n120,3.5\n", {});
  expect_refused("9,1\n8,1\n10,1\n6,1\n", {}, "q.csv:3: the argument must keep falling");
  expect_refused("5,1\n5,2\n", {}, "with different arguments");
}

TEST(TableNotices, PointAtCodesForAGap) {
  for (const double code : {-9999.0, -999.9, -99.0, 9999.0, 99.99, -32768.0, -3.4e38}) {
    const std::string bytes = fmt::format("t,q\n0,1.5\n30,{}\n60,2.5\n120,3.5\n", code);
    expect_notice(bytes, {}, fmt::format("warning: q.csv:3: {} is read as data", code));
    expect_points(bytes, {.missing = {code}});
    expect_points(bytes, {.genuine = {code}}, {0, 30, 60, 120}, {1.5, code, 2.5, 3.5});
  }
  expect_points("0,500\n60,999\n9999,1200\n", {}, {0, 60, 9999}, {500, 999, 1200});
  expect_notice("-9999,1\n0,1\n60,2\n", {}, "q.csv:1: -9999");
}

TEST(TableNotices, PointAtACountOfTheRows) {
  const std::string bytes = "n,x,z\n1,0,1.5\n2,60,2.5\n3,120,3.5\n";
  expect_notice(bytes, {"z"}, "q.csv:2: the argument, column 1 (n), goes 1, 2, 3, ...");
  expect_points(bytes, {.column = "z", .argument = {1}}, {1, 2, 3});
}

TEST(AgencyTables, UsgsRatings) {
  const std::string top = "# //FILE TYPE=\"NWIS RATING\"\n# //RATING EXPANSION=\"logarithmic\"\n";
  expect_points(top +
                    "INDEP\tSHIFT\tDEP\tSTOR\n16N\t16N\t16N\t1S\n"
                    "0.70\t-0.02\t1.50\t*\n0.71\t-0.02\t2.50\t\n0.72\t0.00\t3.50\n",
                {"DEP"}, {0.7, 0.71, 0.72});
  expect_notice(top + "INDEP\tDEP\tSTOR\n16N\t16N\t1S\n7.0E-01\t1.5E+00\t*\n4.0E+00\t9.0E+02\t*\n",
                {}, "q.csv:2: the rating is logarithmic");
}

TEST(AgencyTables, UsgsValuesAcrossTheEndOfSummerTime) {
  const std::string bytes =
      "# Data provided for site 01234567\n#\n"
      "agency_cd\tsite_no\tdatetime\ttz_cd\t7_00060\t7_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
      "USGS\t01234567\t2024-11-03 01:00\tEDT\t1.5\tA\n"
      "USGS\t01234567\t2024-11-03 01:00\tEST\t2.5\tA:e\n"
      "USGS\t01234567\t2024-11-03 01:30\tEST\tIce\tP\n"
      "USGS\t01234567\t2024-11-03 02:00\tEST\t3.5\tP\n";
  TableOptions options{.missing_words = {"Ice"}};
  expect_points(bytes, options, {0, 3600, 7200});
  options.column = "7_00060";
  options.argument = {"datetime"};
  options.origin = Text{"2024-11-03T04:00:00Z"};
  expect_points(bytes, options, {3600, 7200, 10800});
  options.origin = Text{"2024-11-03T00:00:00"};
  expect_refused(bytes, options, "the table's rows have several");
}

TEST(AgencyTables, NoaaTidesAndBuoys) {
  expect_points(
      "Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality \n"
      "2024-05-01 00:00,1.500,0.010,0,0,0,0,v\n2024-05-01 00:06,,,1,1,1,1,p\n"
      "2024-05-01 00:12,2.500,0.012,0,0,0,0,v\n2024-05-01 00:18,3.500,0.009,0,0,0,0,v\n",
      {.column = "Water Level", .missing_words = {""}}, {0, 720, 1080});
  expect_points(
      "\"Date\",\"Time (GMT)\",\"Predicted (m)\",\"Preliminary (m)\",\"Verified (m)\"\n"
      "\"2024/05/01\",\"23:59\",\"1.4\",\"-\",\"1.5\"\n\"2024/05/"
      "02\",\"00:00\",\"2.4\",\"-\",\"2.5\"\n"
      "\"2024/05/02\",\"00:01\",\"3.4\",\"-\",\"3.5\"\n",
      {"Verified (m)"});
  expect_points(
      "NOAA/NOS/CO-OPS\nStationid: 1234567\nFrom: 20240501 00:00 - 20240531 23:59\n\n"
      "Date \t\tDay\tTime\tPred(Ft)\tPred(cm)\tHigh/Low\n"
      "2024/05/01\tWed\t11:59 AM\t1.5\t\t46\t\tH\n2024/05/01\tWed\t12:00 PM\t2.5\t\t76\t\tL\n"
      "2024/05/01\tWed\t12:01 PM\t3.5\t\t107\t\tH\n",
      {"Pred(Ft)"});
  expect_points(
      "#YY  MM DD hh mm WDIR  WVHT  TIDE\n#yr  mo dy hr mn degT     m    ft\n"
      "2024 05 01 00 03  200   3.5    MM\n2024 05 01 00 02   MM   2.5    MM\n"
      "2024 05 01 00 01  190   1.5    MM\n2024 05 01 00 00  190    MM    MM\n",
      {.column = "WVHT",
       .argument = {1, 2, 3, 4, 5},
       .missing_words = {"MM"},
       .dates = DateOrder::ymd},
      {60, 120, 180});
}

}  // namespace
}  // namespace brink
