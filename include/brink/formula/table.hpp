#pragma once

#include <atomic>
#include <cstddef>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace brink {

/// A piecewise-linear function through given points. Two points with one argument make a jump.
class Table {
 public:
  /// Beyond the first and the last point: NaN, the nearest value, or the table again.
  enum class Outside { error, hold, repeat };

  /// Needs finite points whose `x` spans a range, never falls, and stands at most twice. `name` and
  /// `file` are for messages.
  Table(std::string name, std::string file, std::vector<double> x, std::vector<double> y,
        Outside outside = Outside::error);

  /// At a jump, the value to its right.
  [[nodiscard]] double value(double x) const;
  /// At a point of the table, the slope to its right; at the last, the slope to its left. A jump
  /// adds nothing to it.
  [[nodiscard]] double slope(double x) const;
  /// Why there is no value at `x`, and what to do.
  [[nodiscard]] std::string explain(double x) const;

  [[nodiscard]] const std::vector<double>& arguments() const { return x_; }
  [[nodiscard]] const std::vector<double>& values() const { return y_; }
  [[nodiscard]] Outside outside() const { return outside_; }

  /// An interval of arguments, which is empty while lowest > highest.
  struct Span {
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -std::numeric_limits<double>::infinity();
  };
  /// The arguments at which this process has had a value or a slope from the table. Results so far
  /// cannot depend on the rest of it.
  [[nodiscard]] Span used() const { return {use_->lowest, use_->highest}; }
  /// Widens used() to hold `x`. Any thread may call it.
  void note_use(double x) const;

 private:
  struct Use {
    std::atomic<double> lowest{Span{}.lowest};
    std::atomic<double> highest{Span{}.highest};
  };

  /// The argument that stands for `x` within the range, or NaN. Notes the use.
  [[nodiscard]] double fold(double x) const;
  /// The first point of the piece that holds `x`. No jump counts as a piece.
  [[nodiscard]] std::size_t segment(double x) const;

  std::string name_;
  std::string file_;
  std::vector<double> x_;
  std::vector<double> y_;
  Outside outside_;
  std::shared_ptr<Use> use_ = std::make_shared<Use>();
};

}  // namespace brink
