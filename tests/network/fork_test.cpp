// Water at a junction, against the exact solution of its Riemann problem. Gravity is 1.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "base/root.hpp"
#include "network/graphs.hpp"

namespace brink {
namespace {

/// Subcritical or dry, and uniform. Its velocity is towards the junction.
struct Channel {
  double h;
  double u;

  /// Behind the bore or the fan that leads to this depth.
  [[nodiscard]] double velocity(double depth) const {
    return depth < h ? u + 2 * (std::sqrt(h) - std::sqrt(depth))
                     : u - (depth - h) * std::sqrt(0.5 * (1 / depth + 1 / h));
  }

  /// Its discharge into a junction at which depth + kinetic u^2/2 is `head`. It is critical at both
  /// ends of its range.
  [[nodiscard]] double discharge(double head, double kinetic) const {
    const double most_inflow = -std::pow(head / (1 + 0.5 * kinetic), 1.5);
    if (h == 0) return most_inflow;
    const auto excess = [&](double depth) {
      return depth + 0.5 * kinetic * std::pow(velocity(depth), 2) - head;
    };
    const double least = std::pow((u + 2 * std::sqrt(h)) / 3, 2);
    const double most =
        root_between([&](double d) { return velocity(d) + std::sqrt(d); }, least, 1e3, 1e-14);
    if (excess(most) <= 0) return most_inflow;
    const double depth = excess(least) >= 0 ? least : root_between(excess, least, most, 1e-14);
    return depth * velocity(depth);
  }
};

Sample first_sample(const std::vector<Channel>& channels, const std::string& law, bool tracer) {
  std::string text = fmt::format(
      "system = {{ name = 'shallow_water', gravity = 1, tracer = {} }}\ntime.end = 1\n"
      "laws.terminal.type = 'nonreflecting'\n[laws.junction]\n{}\n",
      tracer, law);
  if (tracer)
    text += "if_incoming = ['phi = sum(max(inward*h*u, 0)*phi)/sum(max(inward*h*u, 0))']\n";
  text += "[reaches]\n";
  for (std::size_t k = 0; k < channels.size(); ++k) {
    text += fmt::format(
        "r{0} = {{from={0}, to='hub', length=1, cells=5, initial={{h={1}, u={2}{3}}}}}\n", k,
        channels[k].h, channels[k].u, tracer ? fmt::format(", phi={}", k) : "");
  }
  return Simulation(typed_case(text)).sample();
}

double discharge_at(const Sample& sample, int reach) {
  return at_port(sample, "h", reach, right_side) * at_port(sample, "u", reach, right_side);
}

TEST(Fork, SharesItsWaterAsTheWaveCurvesSayWhereverItChokesOrIsDry) {
  for (unsigned seed = 0; seed < 192; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto share = [&] { return static_cast<double>(random() % 1000) / 1000; };
    std::vector<Channel> channels(3 + seed % 4);
    for (Channel& one : channels) {
      one.h =
          &one == channels.data() || share() >= 0.25 * (seed / 16 % 3) ? 0.3 + 1.2 * share() : 0;
      one.u = (share() - 0.5) * std::sqrt(one.h);
    }
    const double kinetic = seed / 4 % 2;
    const Sample first = first_sample(
        channels, fmt::format("equations = ['sum(inward*h*u) = 0', 'same(h + {}*u^2/2)']", kinetic),
        seed / 8 % 2 == 1);
    const auto total = [&](double head) {
      double sum = 0;
      for (const Channel& one : channels) sum += one.discharge(head, kinetic);
      return sum;
    };
    const double head = root_between(total, 1e-6, 9, 1e-14);
    for (int k = 0; k < std::ssize(channels); ++k)
      EXPECT_NEAR(discharge_at(first, k), channels[k].discharge(head, kinetic), 1e-6);
  }
}

/// Ritter's discharge is 8/27.
TEST(Fork, GivesTwoDryBranchesHalfEach) {
  for (const char* same : {"h", "h + u^2/2"}) {
    const Sample first =
        first_sample({{1, 0}, {0, 0}, {0, 0}},
                     fmt::format("equations = ['sum(inward*h*u) = 0', 'same({})']", same), false);
    for (const int k : {1, 2}) EXPECT_NEAR(discharge_at(first, k), -4.0 / 27, 1e-7) << same;
  }
}

/// Slower flow has more fall and gives more power, but never as much as this.
TEST(Fork, ChokesAtATurbineWhosePowerIsOutOfReach) {
  const Channel above{1, 0.2};
  const Sample first = first_sample(
      {above, {0.3, -0.2}},
      "equations = ['sum(inward*h*u) = 0']\nif_incoming = ['r0.h*r0.u*(r0.h - r1.h) = 0.3']",
      false);
  EXPECT_NEAR(discharge_at(first, 0), above.discharge(0, 0), 1e-7);
}

}  // namespace
}  // namespace brink
