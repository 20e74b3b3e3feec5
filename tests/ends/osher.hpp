#pragma once

#include <functional>
#include <vector>

namespace brink::waves {

/// The entropy solution of u_t + f(u)_x = 0 from two different states, for any flux. By Osher's
/// formula u(x/t) makes f(u) - u x/t least between them if left < right, and else greatest. So it
/// follows the convex or concave hull of f, which is taken here over 20,000 equal steps in u.
class ScalarRiemann {
 public:
  ScalarRiemann(const std::function<double(double)>& flux, double left, double right);

  [[nodiscard]] double at(double speed) const;
  [[nodiscard]] double slowest() const { return speeds_.front(); }
  [[nodiscard]] double fastest() const { return speeds_.back(); }

 private:
  std::vector<double> values_;  ///< The corners of the hull, from left to right.
  std::vector<double> speeds_;  ///< The slopes between them, which increase.
};

}  // namespace brink::waves
