#include "tables/moment.hpp"

#include <date/date.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <vector>

#include "tables/cells.hpp"

namespace brink {
namespace {

/// The place from 1 of the English name that starts with `word`, or 0.
template <class Unit, unsigned count>
int name_number(std::string_view word, const char* pattern) {
  static const auto names = [&] {
    std::vector<std::string> all;
    for (unsigned k = 1; k <= count; ++k) all.push_back(lower_case(date::format(pattern, Unit(k))));
    return all;
  }();
  if (word.size() < 3 || word[0] < 'A') return 0;
  const std::string start = lower_case(word);
  const auto found =
      std::ranges::find_if(names, [&](const auto& name) { return name.starts_with(start); });
  return found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

int month_number(std::string_view word) { return name_number<date::month, 12>(word, "%B"); }

/// Takes a text apart from its start.
struct Scanner {
  std::string_view rest;

  template <class Test>
  std::string_view take_while(Test test) {
    const auto taken = rest.substr(0, std::ranges::find_if_not(rest, test) - rest.begin());
    rest.remove_prefix(taken.size());
    return taken;
  }
  std::string_view digits() { return take_while(is_digit); }
  std::string_view letters() { return take_while(is_letter); }
  std::string_view skip(std::string_view marks) {
    return take_while([&](char c) { return marks.find(c) != std::string_view::npos; });
  }
  bool take(char mark) {
    const bool found = rest.starts_with(mark);
    if (found) rest.remove_prefix(1);
    return found;
  }
  void skip_weekday() {
    Scanner ahead = *this;
    if (!is_weekday_name(ahead.letters())) return;
    ahead.skip("., ");
    *this = ahead;
  }
};

/// For at most nine digits.
int whole_number(std::string_view digits) {
  int value = 0;
  for (const char c : digits) value = 10 * value + (c - '0');
  return value;
}

/// Digits without marks: 20240131, or 240131. A time's digits may follow the longer form.
bool scan_packed_date(Scanner& text, DateOrder order, Moment& moment) {
  const std::string_view run = Scanner(text).digits();
  if (run.size() % 2 != 0) return false;
  moment.digits = {2, 2, 2};
  if (run.size() > 6) moment.digits[order == DateOrder::ymd ? 0 : 2] = 4;
  for (std::size_t k = 0; k < 3; ++k) {
    moment.parts[k] = whole_number(text.rest.substr(0, moment.digits[k]));
    text.rest.remove_prefix(moment.digits[k]);
  }
  return true;
}

bool scan_date(Scanner& text, std::optional<DateOrder> order, Moment& moment) {
  if (Scanner ahead = text; ahead.digits().size() >= 6) {
    if (ahead.take('T') && !order && text.rest.find('T') == 8) order = DateOrder::ymd;
    return order && scan_packed_date(text, *order, moment);
  }
  std::array<std::string_view, 3> marks;
  for (std::size_t k = 0; k < 3; ++k) {
    if (k > 0) marks[k] = text.skip("-/., ");
    const std::string_view run = text.digits();
    if (run.size() == 3 || run.size() > 4 || marks[k].size() > 2) return false;
    moment.digits[k] = static_cast<int>(run.size());
    moment.parts[k] = run.empty() ? month_number(text.letters()) : whole_number(run);
    if (run.empty() && (moment.parts[k] == 0 || k == 2)) return false;
  }
  if (moment.digits[0] < 4 && moment.digits[2] < 2) return false;
  if (moment.digits[0] == 0 || moment.digits[1] == 0) return true;
  return marks[1] == marks[2] && marks[1].find(',') == std::string_view::npos &&
         (order || marks[1][0] != ' ');
}

/// Hours, minutes and seconds: with colons, or after a date also packed or with blanks.
bool scan_clock(Scanner& text, Moment& moment) {
  std::array<int, 3> clock{};
  std::size_t count = 1;
  const std::string_view run = text.digits();
  if (run.empty() || run.size() > 6) return false;
  const char mark = text.rest.starts_with(':') || !moment.dated ? ':' : ' ';
  if (mark == ' ' && run.size() > 2) {
    count = (run.size() + 1) / 2;
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t end = run.size() - 2 * (count - 1 - k);
      clock[k] = whole_number(k == 0 ? run.substr(0, end) : run.substr(end - 2, 2));
    }
  } else {
    clock[0] = whole_number(run);
    for (Scanner ahead = text; count < 3 && ahead.take(mark); text = ahead) {
      const std::string_view part = ahead.digits();
      if (part.empty() || part.size() > 2) break;
      clock[count++] = whole_number(part);
    }
    if (mark == ':' && count == 1) return false;
  }
  if (count == 3 && (text.take('.') || text.take(','))) {
    std::string fraction(text.digits());
    fraction.resize(9, '0');
    moment.nanosecond = whole_number(fraction);
  }
  Scanner ahead = text;
  ahead.skip(" ");
  if (const auto half = ahead.take_while([](char c) { return is_letter(c) || c == '.'; });
      is_half_day(half)) {
    if (clock[0] < 1 || clock[0] > 12) return false;
    clock[0] = clock[0] % 12 + (half[0] == 'p' || half[0] == 'P' ? 12 : 0);
    text = ahead;
  }
  // Without a date it may be a stopwatch's, with any number of hours.
  constexpr int most_hours = 99'999;
  if (clock[0] > most_hours || clock[1] > 59 || clock[2] > 59) return false;
  moment.second = (clock[0] * 60 + clock[1]) * 60 + clock[2];
  return !moment.dated || moment.second + (moment.nanosecond > 0 ? 1 : 0) <= 24 * 3600;
}

}  // namespace

bool is_month_name(std::string_view word) { return month_number(word) != 0; }

bool is_weekday_name(std::string_view word) {
  return name_number<date::weekday, 7>(word, "%A") != 0;
}

bool is_half_day(std::string_view word) {
  if (word.size() != 2 && word.size() != 4) return false;
  const std::string lower = lower_case(word);
  return lower == "am" || lower == "pm" || lower == "a.m." || lower == "p.m.";
}

std::optional<int> zone_offset(std::string_view text) {
  static const std::map<std::string_view, double> hours{
      {"Z", 0},      {"UT", 0},      {"UTC", 0},    {"GMT", 0},   {"WET", 0},   {"WEST", 1},
      {"BST", 1},    {"CET", 1},     {"CEST", 2},   {"MEZ", 1},   {"MESZ", 2},  {"EET", 2},
      {"EEST", 3},   {"NST", -3.5},  {"NDT", -2.5}, {"AST", -4},  {"ADT", -3},  {"EST", -5},
      {"EDT", -4},   {"CST", -6},    {"CDT", -5},   {"MST", -7},  {"MDT", -6},  {"PST", -8},
      {"PDT", -7},   {"AKST", -9},   {"AKDT", -8},  {"HST", -10}, {"HDT", -9},  {"AWST", 8},
      {"ACST", 9.5}, {"ACDT", 10.5}, {"AEST", 10},  {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}};
  if (const auto known = hours.find(text); known != hours.end())
    return static_cast<int>(known->second * 3600);
  if (text.starts_with("UTC") || text.starts_with("GMT")) text.remove_prefix(3);
  Scanner scanner{text};
  const bool behind = scanner.take('-');
  if (!behind && !scanner.take('+')) return std::nullopt;
  std::string run(scanner.digits());
  if (run.size() == 1) run.insert(0, "0");
  if (run.size() == 2) run += scanner.take(':') ? scanner.digits() : "00";
  if (run.size() != 4 || !scanner.rest.empty()) return std::nullopt;
  const int packed = whole_number(run);
  if (packed > 1400 || packed % 100 > 59) return std::nullopt;
  return (behind ? -60 : 60) * (packed / 100 * 60 + packed % 100);
}

std::optional<Moment> scan_moment(std::string_view text, std::optional<DateOrder> order) {
  Moment moment;
  Scanner scanner{text};
  scanner.skip_weekday();
  if (Scanner ahead = scanner; scan_date(ahead, order, moment)) {
    moment.dated = true;
    scanner = ahead;
    scanner.skip(" ,_:");
    scanner.skip_weekday();
    if (scanner.rest.size() > 1 && is_digit(scanner.rest[1])) scanner.take('T');
  }
  moment.timed = !scanner.rest.empty() && is_digit(scanner.rest[0]);
  if (moment.timed ? !scan_clock(scanner, moment) : !moment.dated) return std::nullopt;
  scanner.skip(" ");
  if (scanner.rest.empty()) return moment;
  const std::string_view zone = scanner.rest;
  if (!moment.timed && !is_letter(zone[0])) return std::nullopt;
  moment.offset = zone_offset(zone);
  if (moment.offset) return moment;
  const auto capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  if (zone.size() < 3 || zone.size() > 5 || !std::ranges::all_of(zone, capital))
    return std::nullopt;
  moment.unknown_zone = zone;
  return moment;
}

std::optional<DateOrder> evident_order(const Moment& moment) {
  if (moment.digits[0] == 4) return DateOrder::ymd;
  if (moment.digits[0] == 0) return DateOrder::mdy;
  if (moment.digits[1] == 0 && moment.digits[2] == 4) return DateOrder::dmy;
  return std::nullopt;
}

std::optional<int> day_number(const Moment& moment, DateOrder order) {
  const std::size_t y = order == DateOrder::ymd ? 0 : 2;
  const std::size_t m = order == DateOrder::mdy ? 0 : 1;
  const std::size_t d = 3 - y - m;
  if (moment.digits[y] < 2 || moment.digits[m] > 2 || moment.digits[d] == 0 || moment.digits[d] > 2)
    return std::nullopt;
  const int century = moment.digits[y] == 4 ? 0 : moment.parts[y] < 69 ? 2000 : 1900;
  const auto day = date::year(century + moment.parts[y]) / moment.parts[m] / moment.parts[d];
  if (!day.ok()) return std::nullopt;
  return date::sys_days(day).time_since_epoch().count();
}

std::string Origin::str() const {
  std::string text =
      date::format("%FT%T", date::sys_seconds(std::chrono::seconds(second + offset.value_or(0))));
  if (nanosecond != 0) {
    text += fmt::format(".{:09}", nanosecond);
    text.erase(text.find_last_not_of('0') + 1);
  }
  if (!offset) return text;
  const int minutes = std::abs(*offset) / 60;
  if (minutes == 0) return text + 'Z';
  return fmt::format("{}{}{:02}:{:02}", text, *offset < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

bool clocks_may_change(std::int64_t local_second) {
  // From 23:00 on Saturday to 03:00 on Sunday.
  const date::sys_seconds later{std::chrono::seconds(local_second + 3600)};
  const auto day = date::floor<date::days>(later);
  const auto month = static_cast<unsigned>(date::year_month_day(day).month());
  return date::weekday(day) == date::Sunday && later - day <= std::chrono::hours(4) &&
         (month == 3 || month == 4 || (month >= 9 && month <= 11));
}

}  // namespace brink
