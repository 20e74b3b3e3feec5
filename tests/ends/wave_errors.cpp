#include "ends/wave_errors.hpp"

#include <algorithm>
#include <cmath>

#include "support/runs.hpp"

namespace brink::waves {
namespace {

/// The mean of the exact solution between two values of x/t. A part on which it is nearly
/// straight takes its middle value, and others are halved. That places a shock to 1/256 of a cell.
Values exact_mean(const WaveProblem& problem, double low, double high, int halvings = 7) {
  const Values middle = problem.exact((low + high) / 2);
  const double inset = 1e-6 * (high - low);
  if (halvings == 0) return middle;
  const Values first = problem.exact(low + inset);
  const Values last = problem.exact(high - inset);
  bool straight = true;
  for (std::size_t k = 0; k < problem.fields.size(); ++k) {
    const double bend = first[k] - 2 * middle[k] + last[k];
    straight = straight &&
               std::abs(bend) <= 1e-2 * std::abs(last[k] - first[k]) + 1e-13 * std::abs(middle[k]);
  }
  if (straight) return middle;
  Values mean = exact_mean(problem, low, (low + high) / 2, halvings - 1);
  const Values other = exact_mean(problem, (low + high) / 2, high, halvings - 1);
  for (std::size_t k = 0; k < mean.size(); ++k) mean[k] = (mean[k] + other[k]) / 2;
  return mean;
}

double error_at_age(const WaveProblem& problem, const Simulation& simulation, double age) {
  const auto speed_of_face = [&](std::int64_t j) {
    return problem.frame.distance(simulation.face(j), problem.birth + age) / age;
  };
  Values sum{};
  int count = 0;
  for (std::int64_t j = 0; j < simulation.range().count; ++j) {
    const double low = std::min(speed_of_face(j), speed_of_face(j + 1));
    const double high = std::max(speed_of_face(j), speed_of_face(j + 1));
    if (low + high < 0) continue;
    const State cell = simulation.conserved(j);
    const Values found = problem.measured({cell[0], cell[1], cell[2]});
    const Values exact = problem.measured(exact_mean(problem, std::max(low, 0.0), high));
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += std::abs(found[k] - exact[k]);
    ++count;
  }
  double error = 0;
  for (std::size_t k = 0; k < problem.fields.size(); ++k) {
    error = worst(error, sum[k] / count / problem.jump[k]);
  }
  return error;
}

}  // namespace

WaveErrors run_wave(const WaveProblem& problem, const std::string& text) {
  // Uneven, so that they do not keep time with a shock's passage through the cells.
  constexpr std::array shares{0.5, 0.571, 0.617, 0.709, 0.773, 0.859, 0.911, 1.0};
  Simulation simulation(typed_case(text));
  WaveErrors errors;
  for (const double share : shares) {
    const double age = share * problem.life;
    simulation.advance_to(problem.frame.case_time(problem.birth + age));
    errors.last = error_at_age(problem, simulation, age);
    errors.typical += errors.last / shares.size();
  }
  return errors;
}

}  // namespace brink::waves
