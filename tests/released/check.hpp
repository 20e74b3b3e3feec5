#pragma once

// Ranks run the tests together, so a failed check is reported and its test goes on.
#include <cmath>
#include <string>
#include <vector>

bool add_test(const char* name, void (*body)());
void check(bool holds, const char* claim, const char* file, int line);

#define TEST(name)                                        \
  static void name();                                     \
  static const bool name##_added = add_test(#name, name); \
  static void name()

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

using Strings = std::vector<std::string>;

inline bool near(double a, double b, double tolerance = 1e-12) {
  return std::abs(a - b) <= tolerance;
}

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

/// The message of the Error that `work` throws, or nothing.
template <class Error, class Work>
std::string thrown(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

/// A layer behind a front. Along its fan u + 2 sqrt(h) = 2, so the front has sqrt(h) = 5/8 and
/// u = 3/4 until the fan comes back from the wall.
inline constexpr const char* lock_release = R"toml(
parameters = { Fr = 1.2 }
system = { name = "shallow_water", gravity = 1 }
domain = { left = 0, right = 1, cells = 100 }
initial = { h = 1, u = 0 }
left = { type = "wall" }
right = { equations = ["u = xdot", "xdot = Fr*sqrt(h)"] }
time = { end = 0.5 }
)toml";

/// Still water behind a gate that opens at t = 1/4. The state `drained` is the volume that has
/// left.
inline constexpr const char* gate = R"toml(
system = { name = "shallow_water", gravity = 1 }
domain = { left = 0, right = 1, cells = 50 }
initial = { h = 1, u = 0 }
left = { type = "wall" }
time = { end = 0.5 }
output = { every = 0.125, gauges = [0.1, 2] }
[right]
states = { drained = 0 }
equations = ["dt(drained) = h*u"]
start = "closed"
modes.closed = { type = "wall", switch = [{ when = "t > 0.25", to = "open" }] }
modes.open = { equations = ["h*u = 0.1"] }
)toml";

/// A smooth wave that is carried through both ends at speed 1.
inline constexpr const char* carried_wave = R"toml(
system = { name = "custom", conserved = ["q"], flux = ["q"] }
domain = { left = 0, right = 1, cells = 40 }
initial = { q = "exp(x)" }
left = { equations = ["q = exp(-t)"] }
right = { type = "nonreflecting" }
time = { end = 0.5 }
exact = { q = "exp(x - t)" }
)toml";
