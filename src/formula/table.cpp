#include "brink/formula/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/round_off.hpp"
#include "brink/base/error.hpp"

namespace brink {

Table::Table(std::string name, std::string file, std::vector<double> x, std::vector<double> y,
             Outside outside)
    : name_(std::move(name)),
      file_(std::move(file)),
      x_(std::move(x)),
      y_(std::move(y)),
      outside_(outside) {
  const auto finite = [](double value) { return std::isfinite(value); };
  if (x_.size() < 2 || x_.size() != y_.size() || !std::ranges::all_of(x_, finite) ||
      !std::ranges::all_of(y_, finite) || !finite(x_.back() - x_.front()) ||
      !std::ranges::is_sorted(x_) || x_.front() == x_.back()) {
    throw InputError({file_}, "a table needs two or more finite points in increasing order");
  }
  for (std::size_t i = 2; i < x_.size(); ++i) {
    if (x_[i] == x_[i - 2])
      throw InputError({file_}, "a table's argument may stand twice, for a jump, but not thrice");
  }
}

void Table::note_use(double x) const {
  constexpr auto relaxed = std::memory_order_relaxed;
  for (double known = use_->lowest.load(relaxed); x < known;) {
    if (use_->lowest.compare_exchange_weak(known, x, relaxed)) break;
  }
  for (double known = use_->highest.load(relaxed); x > known;) {
    if (use_->highest.compare_exchange_weak(known, x, relaxed)) break;
  }
}

double Table::fold(double x) const {
  const double first = x_.front();
  const double last = x_.back();
  const double nearest = std::clamp(x, first, last);
  // A stage's time and a face's position are sums, which may round to just past an end.
  if (std::abs(x - nearest) <= round_off(first, last)) {
    note_use(nearest);
    return nearest;
  }
  if (outside_ == Outside::error) return std::numeric_limits<double>::quiet_NaN();
  note_use(x);
  if (outside_ == Outside::hold) return nearest;
  const double phase = std::fmod(x - first, last - first);
  return std::clamp(phase < 0 ? last + phase : first + phase, first, last);
}

std::size_t Table::segment(double x) const {
  const std::size_t i = std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin() - 1;
  // The segment is empty only at a jump on the last point; the one before it then serves.
  return x_[i] == x_[i + 1] ? i - 1 : i;
}

double Table::value(double x) const {
  const double inside = fold(x);
  if (std::isnan(inside)) return inside;
  if (outside_ == Outside::hold && x < x_.front()) return y_.front();
  if (inside == x_.back()) return y_.back();
  const std::size_t i = segment(inside);
  return std::lerp(y_[i], y_[i + 1], (inside - x_[i]) / (x_[i + 1] - x_[i]));
}

double Table::slope(double x) const {
  const double inside = fold(x);
  if (std::isnan(inside)) return inside;
  if (outside_ == Outside::hold && inside != x) return 0;
  const std::size_t i = segment(inside);
  return (y_[i + 1] - y_[i]) / (x_[i + 1] - x_[i]);
}

std::string Table::explain(double x) const {
  if (file_.empty()) {
    return fmt::format(
        "the table '{0}' is read at {1}, outside its range {2} to {3}\n"
        "  hint: extend it, or set tables.{0}.outside to \"hold\" or \"repeat\"",
        name_, x, x_.front(), x_.back());
  }
  return fmt::format(
      "the table '{0}' ({1}) is read at {2}, outside its range {3} to {4}\n"
      "  hint: extend it, or write {0} = {{ file = \"{1}\", outside = \"hold\" }} (or \"repeat\") "
      "in [tables]",
      name_, file_, x, x_.front(), x_.back());
}

}  // namespace brink
