// Seeded Riemann problems at a junction of equal pressures, whose contacts mix.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "network/graphs.hpp"

namespace brink {
namespace {

/// A uniform state in one reach. Its velocity is towards the junction.
struct Stream {
  double pressure;
  double velocity;
  double kind;  ///< A gas's density, or a layer's concentration.
};

/// A gas with gamma = 1.4, or a layer whose pressure is phi h^2/2.
struct Medium {
  bool gas;
  std::string text;

  [[nodiscard]] double mass(const Stream& s) const {
    return gas ? s.kind : std::sqrt(2 * s.pressure / s.kind);
  }
  [[nodiscard]] double sound(const Stream& s) const {
    return std::sqrt((gas ? 1.4 : 2) * s.pressure / mass(s));
  }
  /// The pressure behind a shock that stands still in a supersonic stream.
  [[nodiscard]] double shocked(const Stream& s) const {
    const double square = std::pow(s.velocity / sound(s), 2);
    return s.pressure * (gas ? 1 + 2.8 / 2.4 * (square - 1)
                             : std::pow(0.5 * (std::sqrt(1 + 8 * square) - 1), 2));
  }

  /// The ports' states at the start. Every other reach points away from the junction.
  [[nodiscard]] std::vector<Stream> solve(const std::vector<Stream>& streams) const {
    std::string all =
        text + "[laws.terminal]\ntype = 'nonreflecting'\n[time]\nend = 1\n[reaches]\n";
    const auto way = [](std::size_t k) { return k % 2 == 0 ? 1.0 : -1.0; };
    for (std::size_t k = 0; k < streams.size(); ++k) {
      const Stream& s = streams[k];
      all += fmt::format(
          "r{0} = {{{1}='hub', {2}={0}, length=1, cells=5, parameters={{P={3}, U={4}, K={5}}}}}\n",
          k, way(k) > 0 ? "to" : "from", way(k) > 0 ? "from" : "to", s.pressure,
          way(k) * s.velocity, s.kind);
    }
    const Sample first = Simulation(typed_case(all)).sample();
    std::vector<Stream> ports;
    for (int k = 0; k < std::ssize(streams); ++k) {
      const auto at = [&](const char* name) {
        return at_port(first, name, k, way(k) > 0 ? right_side : left_side);
      };
      ports.push_back({gas ? at("p") : 0.5 * at("phi") * at("h") * at("h"), way(k) * at("u"),
                       at(gas ? "rho" : "phi")});
    }
    return ports;
  }
};

const std::map<std::string, Medium> media{{"gas", {true, R"toml(
system = { name = "euler", gamma = 1.4 }
initial = { p = "P", u = "U", rho = "K" }
[laws.junction]
equations = ["sum(inward*rho*u) = 0", "same(p)"]
if_incoming = ["""3.5*p/rho + u^2/2 =
    sum(max(inward*rho*u, 0)*(3.5*p/rho + u^2/2))/sum(max(inward*rho*u, 0))"""]
)toml"}},
                                          {"particles", {false, R"toml(
system = { name = "particle_current" }
initial = { h = "sqrt(2*P/K)", u = "U", phi = "K" }
[laws.junction]
equations = ["sum(inward*q) = 0", "same(load*h)"]
if_incoming = ["phi = sum(max(inward*q, 0)*phi)/sum(max(inward*q, 0))"]
)toml"}}};

/// Two to four, whose pressures and kinds are within these factors of 1.
std::vector<Stream> random_streams(unsigned seed, double pressure, double speed, double kind) {
  std::mt19937 random(seed);
  const auto draw = [&] { return static_cast<double>(random() % 2001) / 1000 - 1; };
  std::vector<Stream> streams(2 + seed % 3);
  for (Stream& one : streams)
    one = {std::pow(pressure, draw()), speed * draw(), std::pow(kind, draw())};
  return streams;
}

using Star = ForEachName;

/// Linear theory: each velocity is (p - p*)/Z with Z = mass c, and they add up to 0. That holds for
/// gases of any densities, which keep their volumes as they mix.
TEST_P(Star, StartsFromRestAsLinearTheorySays) {
  const Medium& medium = media.at(GetParam());
  for (unsigned seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    const double rise = medium.gas && seed % 2 == 0 ? 1e-6 : 0.1;
    const auto streams = random_streams(seed, 1 + rise, 0, medium.gas ? 2 : 1);
    const auto admittance = [&](const Stream& s) { return 1 / (medium.mass(s) * medium.sound(s)); };
    double sum = 0;
    double weighted = 0;
    for (const Stream& one : streams) {
      sum += admittance(one);
      weighted += admittance(one) * one.pressure;
    }
    const auto ports = medium.solve(streams);
    for (std::size_t k = 0; k < ports.size(); ++k) {
      EXPECT_NEAR(ports[k].pressure, weighted / sum, rise * rise);
      EXPECT_NEAR(ports[k].velocity,
                  admittance(streams[k]) * (streams[k].pressure - weighted / sum), rise * rise);
    }
  }
}

/// An outflow is sonic or supersonic only if the junction's pressure cannot push a wave into it.
TEST_P(Star, ChokesOnlyAgainstALowerPressure) {
  const Medium& medium = media.at(GetParam());
  int chokes = 0;
  for (unsigned seed = 0; seed < (medium.gas ? 300 : 90); ++seed) {
    const auto ports = medium.solve(random_streams(seed, 10, seed % 2 == 0 ? 0.3 : 1.2, 3));
    const auto mach = [&](const Stream& s) { return s.velocity / medium.sound(s); };
    constexpr double sonic = 1 - 1e-4;
    const auto heard =
        std::ranges::find_if(ports, [&](auto& s) { return std::abs(mach(s)) < sonic; });
    for (const Stream& port : ports) {
      if (mach(port) < sonic || heard == ports.end()) continue;
      ++chokes;
      EXPECT_LT(heard->pressure, 1.001 * medium.shocked(port)) << seed;
    }
  }
  EXPECT_GT(chokes, 10);
}

INSTANTIATE_TEST_SUITE_P(Media, Star, testing::Values("gas", "particles"), by_name);

}  // namespace
}  // namespace brink
