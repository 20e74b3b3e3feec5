#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tables/table_file.hpp"

namespace brink {

using Numbers = std::vector<double>;

inline std::string refusal(const std::string& bytes, const TableOptions& options = {}) {
  try {
    parse_table(bytes, "q.csv", options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline void expect_refused(const std::string& bytes, const TableOptions& options,
                           const std::string& message) {
  EXPECT_PRED_FORMAT2(testing::IsSubstring, message, refusal(bytes, options)) << bytes;
}

/// Also expects no notice.
inline void expect_points(const std::string& bytes, const TableOptions& options,
                          const Numbers& x = {0, 60, 120}, const Numbers& y = {1.5, 2.5, 3.5}) {
  SCOPED_TRACE(bytes);
  ASSERT_EQ(refusal(bytes, options), "accepted");
  const TablePoints points = parse_table(bytes, "q.csv", options);
  EXPECT_EQ(points.x, x);
  EXPECT_EQ(points.y, y);
  EXPECT_EQ(points.notices, std::vector<std::string>());
}

inline void expect_notice(const std::string& bytes, const TableOptions& options,
                          const std::string& message) {
  const TablePoints points = parse_table(bytes, "q.csv", options);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, message,
                      fmt::format("{}", fmt::join(points.notices, "\n")))
      << bytes;
}

}  // namespace brink
