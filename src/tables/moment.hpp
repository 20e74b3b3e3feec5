#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace brink {

enum class DateOrder { ymd, dmy, mdy };

/// A date, a time of day or both, as written: which part is the day may still be open.
struct Moment {
  bool dated = false;
  bool timed = false;
  std::array<int, 3> parts{};
  std::array<int, 3> digits{};  ///< Of each part; 0 for a month's name.
  int second = 0;               ///< Since midnight.
  int nanosecond = 0;
  std::optional<int> offset{};  ///< Seconds ahead of UTC.
  std::string unknown_zone{};
};

/// The moment from which a table's seconds count.
struct Origin {
  std::int64_t second = 0;  ///< Since 1970, in UTC if the offset is known.
  int nanosecond = 0;
  std::optional<int> offset{};

  /// As TOML writes it.
  [[nodiscard]] std::string str() const;
};

/// Bare numbers, such as 20240131 or 2024 1 31, are dates only with an `order`.
std::optional<Moment> scan_moment(std::string_view text, std::optional<DateOrder> order = {});

/// The order that a year of four digits shows by standing first, or beside a month's name.
std::optional<DateOrder> evident_order(const Moment& moment);

/// Days since 1970, if the calendar has that date. Years of two digits are 1969 to 2068.
std::optional<int> day_number(const Moment& moment, DateOrder order);

/// Seconds ahead of UTC, for "Z", "EST", "-05:00", "UTC+1" and their like.
std::optional<int> zone_offset(std::string_view text);

bool is_month_name(std::string_view word);
bool is_weekday_name(std::string_view word);
bool is_half_day(std::string_view word);  ///< AM or PM.

/// Whether clocks are commonly changed about then: on a weekend's night, in spring or autumn.
bool clocks_may_change(std::int64_t local_second);

}  // namespace brink
