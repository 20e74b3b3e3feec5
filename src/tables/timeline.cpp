#include "tables/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text_file.hpp"

namespace brink {
namespace {

constexpr std::int64_t hour_seconds = 3600;
constexpr std::int64_t day_seconds = 24 * hour_seconds;

double seconds_between(const Origin& from, const Origin& to) {
  const auto whole = static_cast<double>(to.second - from.second);
  if (to.nanosecond == from.nanosecond) return whole;
  return (whole * 1e9 + (to.nanosecond - from.nanosecond)) / 1e9;  // Rounded once, as if typed.
}

}  // namespace

void Timeline::add(const std::string& text, int line) {
  const auto moment = scan_moment(text, options_.dates);
  if (!moment) {
    sheet_.fail(line, fmt::format("'{}' is not a date or a time\n  hint: write it as 2024-03-01 "
                                  "12:00{}",
                                  excerpt(text),
                                  options_.dates || !scan_moment(text, DateOrder::ymd)
                                      ? ", or start the row with #"
                                      : ", or give its order with dates = \"ymd\", say"));
  }
  if (!stamps_.empty()) {
    const auto& [first, first_line] = stamps_.front();
    if (moment->dated != first.dated) {
      sheet_.fail(line, fmt::format("only one of this row and line {} has a date\n"
                                    "  hint: write the date in every row",
                                    first_line));
    }
    if (moment->unknown_zone != first.unknown_zone ||
        (moment->offset.has_value() != first.offset.has_value() && !options_.zone)) {
      sheet_.fail(line,
                  fmt::format("the time zone of '{}' cannot be compared with that of line {}\n"
                              "  hint: give every row an offset from UTC, such as +01:00",
                              excerpt(text), first_line));
    }
  }
  if (moment->dated && !evident_order(*moment) && first_open_.empty()) {
    first_open_ = excerpt(text);
    first_open_line_ = line;
  }
  stamps_.push_back({*moment, line});
}

/// Only the calendar may decide, by ruling one order out. Even steps between rows prove nothing.
DateOrder Timeline::settle_order() const {
  if (options_.dates || first_open_.empty()) return options_.dates.value_or(DateOrder::ymd);
  const auto misfits = [&](DateOrder order) {
    return std::ranges::count_if(stamps_, [&](const Stamp& stamp) {
      return !evident_order(stamp.moment) && !day_number(stamp.moment, order);
    });
  };
  const bool short_year = std::ranges::any_of(stamps_, [](const Stamp& stamp) {
    return !evident_order(stamp.moment) && stamp.moment.digits[2] != 4;
  });
  const bool day_first = misfits(DateOrder::dmy) == 0;
  if (!short_year && day_first != (misfits(DateOrder::mdy) == 0))
    return day_first ? DateOrder::dmy : DateOrder::mdy;
  sheet_.fail(first_open_line_,
              fmt::format("the order of day, month and year in '{}' is not certain\n"
                          "  hint: write dates = \"dmy\"{} or \"mdy\" in [tables]",
                          first_open_, short_year ? ", \"ymd\"" : ""));
}

Origin Timeline::instant(const Stamp& stamp, DateOrder order, std::optional<int> zone) const {
  const Moment& moment = stamp.moment;
  const auto day = moment.dated ? day_number(moment, evident_order(moment).value_or(order)) : 0;
  if (!day) {
    sheet_.fail(stamp.line,
                "the calendar has no such date\n  hint: correct it, or the key dates in [tables]");
  }
  if (moment.offset) zone = moment.offset;
  return {*day * day_seconds + moment.second - zone.value_or(0), moment.nanosecond, zone};
}

Origin Timeline::given_origin(const Text& origin, const std::vector<Origin>& rows) const {
  const auto refusal = [&](const char* cause, const char* hint) {
    return InputError(origin.where, fmt::format("the origin '{}' {}\n  hint: {}",
                                                excerpt(origin.text), cause, hint));
  };
  const auto moment = scan_moment(origin.text, options_.dates);
  if (moment && moment->dated != stamps_.front().moment.dated) {
    throw refusal("and the table's rows do not both have a date",
                  "give a date for rows with dates, and a time alone for rows without");
  }
  const auto order = moment && evident_order(*moment) ? evident_order(*moment) : options_.dates;
  if (!moment || !moment->unknown_zone.empty() ||
      (moment->dated && !(order && day_number(*moment, *order)))) {
    throw refusal("is not a certain date and time", "write origin = 2024-03-01T00:00:00, say");
  }
  const auto zone = rows.front().offset;
  if (moment->offset && !zone) {
    throw refusal("has a time zone, but the table's rows have none",
                  "give theirs, as in zone = \"UTC\" or zone = \"-05:00\"");
  }
  if (!moment->offset && std::ranges::any_of(rows, [&](auto& row) { return row.offset != zone; })) {
    throw refusal("has no time zone, and the table's rows have several",
                  "add its offset from UTC, as in 2024-03-01T00:00:00-05:00");
  }
  return instant({*moment, 0}, order.value_or(DateOrder::ymd), zone);
}

/// A local clock skips an hour in spring, and repeats one in autumn.
void Timeline::watch_clock(const std::vector<Origin>& rows, TablePoints& points) const {
  const auto step = [&](std::size_t k) { return std::abs(rows[k].second - rows[k - 1].second); };
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const std::size_t other = k > 1 ? k - 1 : k + 1;
    if (other == rows.size()) return;
    const bool repeats = seconds_between(rows[k - 1], rows[k]) == 0;
    const bool skips = step(k) == step(other) + hour_seconds && step(other) > 0;
    if (!(repeats || skips) || !clocks_may_change(std::min(rows[k - 1].second, rows[k].second)))
      continue;
    points.notices.push_back(fmt::format(
        "warning: {}:{}: the clock {} here, as it does when summer time starts or ends\n"
        "  hint: export the record in UTC or standard time; if it is so, say zone = \"UTC\" or its "
        "offset",
        sheet_.file, stamps_[k].line, repeats ? "repeats a time" : "skips an hour"));
    return;
  }
}

std::vector<double> Timeline::seconds(TablePoints& points) const {
  const auto zone = options_.zone ? zone_offset(options_.zone->text) : std::nullopt;
  if (options_.zone && !zone) {
    throw InputError(options_.zone->where,
                     fmt::format("'{}' is not a fixed offset from UTC\n"
                                 "  hint: write zone = \"UTC\" or zone = \"-05:00\", say",
                                 excerpt(options_.zone->text)));
  }
  const DateOrder order = settle_order();
  std::vector<Origin> rows;
  rows.reserve(stamps_.size());
  for (const Stamp& stamp : stamps_) rows.push_back(instant(stamp, order, zone));

  const bool dated = stamps_.front().moment.dated;
  const bool falls = seconds_between(rows.front(), rows.back()) < 0;
  for (std::size_t k = 1; k < rows.size() && !dated; ++k) {
    if (seconds_between(rows[k - 1], rows[k]) >= 0) continue;
    sheet_.fail(stamps_[k].line,
                "the time goes back, perhaps past midnight\n  hint: add a column of dates");
  }
  if (dated && !rows.front().offset) watch_clock(rows, points);
  const Origin origin = options_.origin ? given_origin(*options_.origin, rows)
                        : falls         ? rows.back()
                                        : rows.front();
  if (dated) points.origin = origin;
  std::vector<double> all;
  all.reserve(rows.size());
  for (const Origin& row : rows) all.push_back(seconds_between(origin, row));
  return all;
}

}  // namespace brink
