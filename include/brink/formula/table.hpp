#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace brink {

/// A piecewise-linear function through given points.
class Table {
 public:
  /// Beyond the first and the last point: NaN, the nearest value, or the table again.
  enum class Outside { error, hold, repeat };

  /// Needs two or more finite points with increasing `x`. `name` and `file` are for messages.
  Table(std::string name, std::string file, std::vector<double> x, std::vector<double> y,
        Outside outside = Outside::error);

  [[nodiscard]] double value(double x) const;
  /// At a point of the table, the slope to its right; at the last, the slope to its left.
  [[nodiscard]] double slope(double x) const;
  /// Why there is no value at `x`, and what to do.
  [[nodiscard]] std::string explain(double x) const;

 private:
  /// The argument that stands for `x` within the range, or NaN.
  [[nodiscard]] double fold(double x) const;
  [[nodiscard]] std::size_t segment(double x) const;

  std::string name_;
  std::string file_;
  std::vector<double> x_;
  std::vector<double> y_;
  Outside outside_;
};

}  // namespace brink
