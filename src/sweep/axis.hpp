#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace brink {

inline constexpr std::size_t max_axes = 12;
inline constexpr std::size_t max_members = 100'000;

/// A key of the case, and the values that a sweep gives it.
struct Axis {
  std::string key{};
  std::vector<std::string> values{};  ///< Each as --set takes it.
  std::vector<std::string> labels{};  ///< What the results call each.
  bool worded = false;                ///< Whether those are words, even if they look like numbers.

  /// The labels, if they are all numbers.
  [[nodiscard]] std::optional<std::vector<double>> numbers() const;
};

/// From "KEY=1,1.2,1.4". Among the values, linspace(A,B,N) and geomspace(A,B,N) each stand for N
/// from A to B. Throws InputError.
Axis read_axis(const std::string& text);

/// The number of their members. Throws InputError unless each of those differs from the others.
std::size_t count_members(const std::vector<Axis>& axes);

/// A member's place on each axis. The last changes fastest.
std::vector<std::size_t> places_of(const std::vector<Axis>& axes, std::size_t member);

/// "parameters.Fr = 1.2, domain.cells = 100".
std::string describe_member(const std::vector<Axis>& axes, std::size_t member);

}  // namespace brink
