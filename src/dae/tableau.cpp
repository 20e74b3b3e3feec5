#include "brink/dae/tableau.hpp"

#include <array>

namespace brink {
namespace {

/// Ten Euler steps of dt/6, with a blend after the fifth and the last. The last blend uses the
/// fifth Euler step, which is u[0] + (5/2)(u[5] - u[0]), with weight 9/10 in its base.
Tableau ten_stages() {
  Tableau tableau{.order = 4, .remembered = 5};
  for (const int sixths : {0, 1, 2, 3, 4, 2, 3, 4, 5, 6}) {
    tableau.stages.push_back({.euler = 1.0 / 6, .time = sixths / 6.0});
  }
  tableau.stages[4].keep = 0.4;
  tableau.stages[9].keep = 0.6;
  tableau.stages[9].recall = 2.25;
  return tableau;
}

}  // namespace

const Tableau& ssp_tableau(int order) {
  static const std::array<Tableau, 4> tableaux{
      Tableau{1, {{}}}, Tableau{2, {{}, {.keep = 0.5, .time = 1}}},
      Tableau{3, {{}, {.keep = 0.25, .time = 1}, {.keep = 2.0 / 3, .time = 0.5}}}, ten_stages()};
  return tableaux.at(order - 1);
}

}  // namespace brink
