#include "support/smooth.hpp"

#include <cmath>

namespace brink {

Case simple_wave(const Keys& keys) {
  return typed_case(R"(
      system = { name = 'shallow_water', gravity = 1 }
      domain = { left = 0.5, right = 2.25, cells = 20 }
      initial = { h = '((sqrt(x) + 2)/3)^2', u = '2*(sqrt(x) - 1)/3' }
      left.equations = ['h*u = <H>*<U>']
      right.equations = ['h = <H>']
      time.end = 1
      exact = { h = '<H>', u = '<U>' })",
                    keys,
                    {{"L", "(sqrt(t^2 + 4*x) - t)/2"},
                     {"C", "(<L> + 2)/3"},
                     {"H", "<C>^2"},
                     {"U", "2*(<L> - 1)/3"},
                     {"Hx", "2*<C>/(3*sqrt(t^2 + 4*x))"}});
}

std::map<std::string, double> peak_errors(Simulation& simulation, double until) {
  constexpr int looks = 8;
  const double start = simulation.time();
  std::map<std::string, double> peaks;
  for (int k = 1; k <= looks; ++k) {
    while (simulation.time() < std::lerp(start, until, k / (looks + 1.0))) simulation.step(until);
    const Errors errors = exact_errors(simulation);
    for (const auto& [place, fields] :
         {std::pair{"cells", errors.domain}, {"left", errors.left}, {"right", errors.right}}) {
      for (const auto& entry : fields) peaks[place] = worst(peaks[place], entry.second);
    }
  }
  return peaks;
}

std::map<std::string, double> peak_errors(Case problem, int cells) {
  problem.domain.cells = cells;
  Simulation simulation(problem);
  return peak_errors(simulation, problem.time.end);
}

}  // namespace brink
